import type { Data } from "plotly.js";
import { useMemo } from "react";
import { linkOf, problemsOf, type Lane, type View } from "../../api/links.ts";
import { planSweep, type SweepPoint } from "../../api/runs.ts";
import { DASHES } from "../charts/diagnostic-figures.ts";
import { Plot, type Figure } from "../charts/Plot.tsx";
import { JobBar } from "../parts/JobBar.tsx";
import { Notice } from "../parts/Notice.tsx";
import { Table } from "../parts/Table.tsx";
import { useJob } from "../state/job.ts";
import { useLink } from "../state/link.ts";
import { usePalette, type Palette } from "../state/theme.ts";
import { compact, digits, percent, type Column } from "../../api/views.ts";

const AXES: Record<View["sweep"], string> = {
  dimension: "dimension",
  condition: "condition number",
  step: "step size (a − 1 for the stretch move)",
  walkers: "walkers in each ensemble",
};
const MEASURES = { tau: "autocorrelation time τ", perEvaluation: "least ESS per evaluation" };

function sweepFigure(
  points: SweepPoint[],
  lanes: Lane[],
  axis: string,
  measure: keyof typeof MEASURES,
  { series }: Palette,
): Figure {
  return {
    data: lanes.map(({ entry }, lane): Data => {
      const own = points.filter((point) => point.lane === lane);
      return {
        x: own.map(({ value }) => value),
        y: own.map(({ efficiency }) => efficiency?.[measure] ?? null),
        name: entry.name,
        mode: "lines+markers",
        line: { color: series[lane], dash: DASHES[lane] },
        marker: {
          size: 9,
          symbol: own.map(({ reliable }) => (reliable ? "circle" : "circle-open")),
          line: { width: 2, color: series[lane] },
        },
      };
    }),
    layout: {
      showlegend: true,
      xaxis: {
        type: "log",
        title: { text: axis },
        tickvals: [...new Set(points.map(({ value }) => value))],
        exponentformat: "none",
      },
      yaxis: {
        type: "log",
        title: { text: MEASURES[measure] },
        exponentformat: "none",
        minorloglabels: "complete",
      } as object,
    },
  };
}

export function SweepView({ held }: { held: boolean }) {
  const { settings, preset, view } = useLink();
  const palette = usePalette();
  const plan = useMemo(() => {
    try {
      return { total: planSweep(settings).length, problems: [] };
    } catch (error) {
      return { total: 0, problems: problemsOf(error) };
    }
  }, [settings]);
  const key = plan.total > 0 && !held ? `${linkOf(preset)} ${view.sweep} ${view.from} ${view.to}` : undefined;
  const job = useJob<SweepPoint>(key, (api, each) => api.sweep(settings, each));
  const { results } = job;
  const figures = useMemo(
    () =>
      (Object.keys(MEASURES) as (keyof typeof MEASURES)[]).map((measure) => ({
        measure,
        figure:
          results.length > 0
            ? sweepFigure(results, preset.lanes, AXES[view.sweep], measure, palette)
            : undefined,
      })),
    [results, preset, view.sweep, palette],
  );
  const columns: Column<SweepPoint>[] = [
    { title: "Sampler", cell: ({ lane }) => preset.lanes[lane].entry.name },
    { title: view.sweep, cell: ({ value }) => String(value) },
    { title: "Accepted", cell: ({ acceptance }) => percent(acceptance) },
    { title: "τ", cell: ({ efficiency }) => digits(3)(efficiency?.tau) },
    { title: "ESS per second", cell: ({ efficiency }) => compact(efficiency?.perSecond) },
    { title: "ESS per evaluation", cell: ({ efficiency }) => digits(2)(efficiency?.perEvaluation) },
    { title: "Verdict", wordy: true, cell: ({ reliable, remark }) => (reliable ? "ok" : (remark ?? "")) },
  ];

  if (plan.problems.length > 0)
    return (
      <div className="view">
        {plan.problems.map((problem) => (
          <Notice key={problem.message} problem={problem} />
        ))}
      </div>
    );
  return (
    <div className="view study">
      <section className="card theatre" aria-label="Sweep">
        <div className="pair">
          {figures.map(({ measure, figure }) => (
            <Plot
              key={measure}
              name={`Sweep of ${MEASURES[measure]}`}
              figure={figure}
              waiting="Each run adds a point"
            />
          ))}
        </div>
        <JobBar job={job} total={plan.total} />
      </section>
      <section className="card">
        <Table caption="Runs of the sweep" columns={columns} rows={results}>
          A hollow point is from a run that was not judged ok. Unless Steps is set, each runs until it can be
          judged, or for a few seconds.
        </Table>
      </section>
    </div>
  );
}
