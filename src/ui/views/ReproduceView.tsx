import { group } from "d3-array";
import { useMemo, useState } from "react";
import {
  comparisonColumns,
  labReproductions,
  reproductions,
  type Comparison,
  type Reproduction,
} from "../../api/content.ts";
import { Plot, type Figure } from "../charts/Plot.tsx";
import { useRecords } from "../charts/registry.ts";
import { JobBar } from "../parts/JobBar.tsx";
import { Table } from "../parts/Table.tsx";
import { useJob } from "../state/job.ts";
import { usePresenting } from "../state/layout.ts";
import { edit, useLink } from "../state/link.ts";
import { usePalette, type Palette } from "../state/theme.ts";

function comparisonFigure(
  comparisons: Comparison[],
  { quantity, axis }: Reproduction,
  { accent, ink }: Palette,
): Figure {
  const rows = [...group(comparisons, ({ series }) => series).values()].flat();
  const log = axis === "log";
  const unit = ({ paper }: Comparison) => (axis === "relative" ? paper! : 1);
  const y = rows.map(({ series, setting }) => `${series} · ${setting}`);
  return {
    rows: y,
    data: [
      {
        x: rows.map((row) => row.paper && row.paper / unit(row)),
        y,
        name: "paper",
        mode: "markers",
        marker: { color: ink, size: 12, symbol: "circle-open" },
      },
      {
        x: rows.map((row) => row.ours / unit(row)),
        y,
        name: rows.some(({ error }) => error > 0) ? "ours ± 2 standard errors" : "ours",
        mode: "markers",
        marker: { color: accent, size: 6 },
        error_x: {
          type: "data",
          array: rows.map((row) => (2 * row.error) / Math.abs(unit(row))),
          color: accent,
          width: 0,
        },
      },
    ],
    layout: {
      showlegend: true,
      xaxis: { type: log ? "log" : "linear", title: { text: quantity } },
      yaxis: { type: "category", autorange: "reversed" },
    },
  };
}

function Experiment({ reproduction }: { reproduction: Reproduction }) {
  const { name, reference, method, experiments, substitute } = reproduction;
  const palette = usePalette();
  const presenting = usePresenting();
  const [begun, setBegun] = useState(false);
  const job = useJob<Comparison>(begun ? name : undefined, (api, each, done) =>
    api.reproduce(name, each, done),
  );
  useRecords("Comparisons", job.results);
  const { results } = job;
  const figure = useMemo(
    () => (results.length > 0 ? comparisonFigure(results, reproduction, palette) : undefined),
    [results, reproduction, palette],
  );
  const missed = results.filter(({ reproduced }) => reproduced === false).length;
  return (
    <>
      <p className="about">
        {reference.authors} ({reference.year}), <cite>{reference.title}</cite>.{" "}
        <span className="aside">{method}</span>
      </p>
      <JobBar job={job} total={experiments.length} onStart={begun ? job.restart : () => setBegun(true)} />
      {job.status === "done" && (
        <p>
          <strong className={missed ? "bad" : "ok"}>
            {missed
              ? `${missed} of the paper's ${substitute ? "claims" : "figures"} did not reproduce.`
              : substitute
                ? "The paper's claims hold on our substitute for its data."
                : "Every figure that the paper gives is reproduced."}
          </strong>
        </p>
      )}
      <div className="pair">
        <Plot
          name="The paper's figures and ours"
          figure={figure}
          waiting="Press Run. It takes up to a minute or two."
        />
        {results.length > 0 && !presenting && (
          <Table caption="Comparisons" columns={comparisonColumns} rows={results} />
        )}
      </div>
    </>
  );
}

export function ReproduceView() {
  const { reproduction: name } = useLink().view;
  return (
    <div className="view panorama">
      <section className="card theatre reproduce" aria-label="Reproductions">
        <select
          className="large"
          aria-label="Experiment"
          value={name}
          onChange={({ target }) => edit({ "view.reproduction": target.value })}
        >
          {[
            ...group(reproductions, (each) => (labReproductions.includes(each) ? "Solvers" : "Samplers")),
          ].map(([family, members]) => (
            <optgroup key={family} label={family}>
              {members.map((each) => (
                <option key={each.name} value={each.name}>
                  {each.title}
                </option>
              ))}
            </optgroup>
          ))}
        </select>
        <Experiment key={name} reproduction={reproductions.find((each) => each.name === name)!} />
      </section>
    </div>
  );
}
