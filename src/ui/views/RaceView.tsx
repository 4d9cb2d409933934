import { useMemo } from "react";
import { filterColumns, raceColumns } from "../../api/views.ts";
import { errorFigure } from "../charts/diagnostic-figures.ts";
import { FilterChart } from "../charts/FilterChart.tsx";
import { Plot } from "../charts/Plot.tsx";
import { Stages } from "../charts/Stages.tsx";
import { Axes, Transport } from "../controls/Transport.tsx";
import { Table } from "../parts/Table.tsx";
import { VerdictLine } from "../parts/Verdict.tsx";
import { useLink } from "../state/link.ts";
import { useLive } from "../state/live.ts";
import { usePalette } from "../state/theme.ts";
import { LaneField } from "./FieldsPanel.tsx";
import { LaneStage } from "./LaneStage.tsx";

export function RaceView() {
  const { lanes, race, target } = useLink().preset;
  const filtering = target.entry.offers.includes("dynamics");
  const palette = usePalette();
  const summary = useLive((state) => state.summary);
  const charts = useLive((state) => state.charts);
  const engine = useLive((state) => state.engine?.description);
  const summaries = summary ? (summary.lanes ?? [summary]) : [];
  const figure = useMemo(() => {
    const curves = lanes.flatMap(({ entry }, k) =>
      charts?.[k]?.error ? [{ label: entry.name, curve: charts[k].error }] : [],
    );
    return curves.length === lanes.length ? errorFigure(curves, palette) : undefined;
  }, [lanes, charts, palette]);

  return (
    <div className="view race">
      <section className="card theatre" aria-label="Lanes">
        <header>{!filtering && <Axes />}</header>
        <div className="lanes" data-count={lanes.length}>
          {filtering && (
            <div className="lane">
              <header>
                <h2>Truth</h2>
                <p className="verdict-line">Each filter's mean is beside it</p>
              </header>
              <LaneField />
            </div>
          )}
          {lanes.map(({ key, entry }, k) => (
            <div key={key} className="lane">
              <header title={summaries[k]?.warnings[0]?.message}>
                <h2>
                  <i className="swatch" style={{ background: palette.series[k] }} />
                  {entry.name}
                </h2>
                <VerdictLine summary={summaries[k]} />
              </header>
              {filtering ? (
                <LaneField lane={k} />
              ) : (
                <LaneStage lane={k} name={`Lane ${k + 1}, ${entry.name}`} racing />
              )}
            </div>
          ))}
        </div>
        <Transport />
      </section>
      <section className="card standings">
        <Table caption="Standings" columns={filtering ? filterColumns : raceColumns} rows={summaries}>
          At equal {race}
          {engine && `, on ${engine}`}.{" "}
          {filtering
            ? "Stages, ESS and error are means over the observations."
            : "Costs include warm-up, and an ESS counts only as far as its verdict allows."}
        </Table>
      </section>
      {filtering ? (
        <FilterChart />
      ) : lanes[0].traits.schedule.screens ? (
        <section className="card charts" aria-label="Stages">
          <Stages />
        </section>
      ) : (
        <section className="card charts">
          <Plot name="Error against cost" figure={figure} />
        </section>
      )}
    </div>
  );
}
