import type { Data } from "plotly.js";
import { useMemo } from "react";
import type { Lane, View } from "../../api/links.ts";
import type { SweepPoint } from "../../api/runs.ts";
import { bestOfLane, laneNames } from "../../api/views.ts";
import { DASHES } from "../charts/diagnostic-figures.ts";
import { plain, Plot, type Figure } from "../charts/Plot.tsx";
import { useLink } from "../state/link.ts";
import { usePalette, type Palette } from "../state/theme.ts";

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
    data: laneNames(lanes).map((name, lane): Data => {
      const best = bestOfLane(points, lane)?.best;
      const own = points.filter((point) => point.lane === lane);
      return {
        x: own.map(({ value }) => value),
        y: own.map(({ efficiency }) => efficiency?.[measure] ?? null),
        name: plain(name),
        mode: "lines+markers",
        line: { color: series[lane], dash: DASHES[lane] },
        marker: {
          size: own.map((point) => (point === best ? 16 : 9)),
          opacity: 1,
          symbol: own.map((point) => (point === best ? "star" : point.reliable ? "circle" : "circle-open")),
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
      },
    },
  };
}

/** Gives two plots, side by side in whatever holds them. */
export function SweepPlots({ points: results }: { points: SweepPoint[] }) {
  const { preset, view } = useLink();
  const palette = usePalette();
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
  return figures.map(({ measure, figure }) => (
    <Plot
      key={measure}
      name={`Sweep of ${MEASURES[measure]}`}
      figure={figure}
      waiting="Each run adds a point"
    />
  ));
}
