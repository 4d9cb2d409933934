import { extent } from "d3-array";
import { Swords } from "lucide-react";
import { useMemo } from "react";
import {
  againstOneStage,
  compact,
  numbered,
  payoffText,
  percent,
  readingColumns,
  savingText,
  termColumns,
} from "../../api/views.ts";
import { Button } from "../parts/Button.tsx";
import { Table } from "../parts/Table.tsx";
import { edit, useLink } from "../state/link.ts";
import { useLive } from "../state/live.ts";
import { usePalette, type Palette } from "../state/theme.ts";
import type { StageCounts } from "../../api/runs.ts";
import { Plot, type Figure } from "./Plot.tsx";

function Bars({ stageCounts: { proposals, stages } }: { stageCounts: StageCounts }) {
  const rows = [
    { label: "Proposed", count: proposals },
    ...stages.map(({ name, passed }, l) => ({
      label: l === stages.length - 1 ? "Accepted" : `Passed ${name}`,
      count: passed,
    })),
  ];
  return (
    <ol className="funnel" aria-label="Proposals that reach each stage">
      {rows.map(({ label, count }, k) => (
        <li key={k}>
          <span>{label}</span>
          <i style={{ width: `${(100 * count) / (proposals || 1)}%` }} />
          <b>{compact(count)}</b>
          <span>{k > 0 && percent(count / rows[k - 1].count)}</span>
        </li>
      ))}
    </ol>
  );
}

function misfitFigure(misfits: [fine: number, coarse: number][], { accent, muted }: Palette): Figure {
  const ends = extent(misfits.flat()) as number[];
  return {
    data: [
      { x: ends, y: ends, mode: "lines", line: { color: muted, width: 1 }, hoverinfo: "skip" },
      {
        x: misfits.map(([fine]) => fine),
        y: misfits.map(([, coarse]) => coarse),
        mode: "markers",
        name: "",
        marker: { color: accent, size: 4, opacity: 0.6 },
      },
    ],
    layout: { xaxis: { title: { text: "fine misfit" } }, yaxis: { title: { text: "coarse misfit" } } },
  };
}

/** Shows what the levels of a screened or multilevel sampler are doing. */
export function Stages() {
  const { preset, view } = useLink();
  const palette = usePalette();
  const summary = useLive((state) => state.summary);
  const screen = useLive((state) => state.screen);
  const figure = useMemo(
    () => (screen?.misfits.length ? misfitFigure(screen.misfits, palette) : undefined),
    [screen, palette],
  );
  if (summary?.multilevel) {
    return (
      <>
        <Table caption="Terms" columns={termColumns} rows={summary.multilevel.terms}>
          A term that varies little needs few samples. Variances are in units of the noise's.
        </Table>
        <Table caption="Mean readings" columns={readingColumns} rows={numbered(summary.multilevel)} />
      </>
    );
  }
  if (!screen) return <p className="placeholder grow">Nothing has been screened</p>;
  const payoff = payoffText(summary?.lanes ?? []);
  return (
    <>
      <Bars stageCounts={screen.stageCounts} />
      {view.mode !== "race" && <Plot name="Coarse against fine misfit" figure={figure} waiting="" />}
      <footer className="caption">
        <span>
          <span className={payoff ? "aside" : undefined}>
            {screen.stageCounts.proposals > 0 && savingText(screen.stageCounts)}
          </span>{" "}
          {payoff && <strong>{payoff}</strong>}
        </span>
        {view.mode !== "race" && view.layout !== "embed" && (
          <Button
            icon={Swords}
            label="Does it pay?"
            onClick={() => edit({ ...againstOneStage(preset.lanes[0]), "view.mode": "race" })}
          />
        )}
      </footer>
    </>
  );
}
