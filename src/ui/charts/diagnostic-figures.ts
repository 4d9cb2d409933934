/** This module holds the charts of one run. */
import { extent, range } from "d3-array";
import type { Data, Layout } from "plotly.js";
import {
  centreOf,
  CORNER_BINS,
  digits,
  RANK_BINS,
  rhatText,
  widened,
  type ChartData,
  type Interval,
} from "../../api/views.ts";
import type { Summary } from "../../api/runs.ts";

import type { Size } from "../state/media.ts";
import type { Palette } from "../state/theme.ts";
import { plain, type Figure } from "./Plot.tsx";

export interface Setting {
  palette: Palette;
  names: string[];
  summary?: Summary;
  /** This says what a colour stands for. */
  unit: string;
}

/** Lines are told apart by these as well as by colour. */
export const DASHES = ["solid", "dash", "dot", "dashdot"] as const;

const suffix = (k: number) => (k === 0 ? "" : String(k + 1));
const centres = (interval: Interval, count: number) => range(count).map((k) => centreOf(interval, count, k));
/** Gives the share of the figure for one of `count` panels, counted from the top or the left. */
const band = (k: number, count: number, gap: number) => [
  k / count + (gap * k) / count,
  (k + 1) / count - (gap * (count - 1 - k)) / count,
];
const fromTop = (domain: number[]) => domain.map((edge) => Math.max(0, 1 - edge)).reverse();

export function traceFigure(
  { coordinates: both, warmup, sampling }: ChartData["trace"],
  hideWarmup: boolean,
  { palette, names, summary, unit }: Setting,
  { width, height, em, smallest }: Size,
): Figure {
  // One coordinate that can be read is better than two that cannot.
  const coordinates = height < 14.5 * em ? both.slice(0, 1) : both;
  const stretches = hideWarmup ? [sampling] : [warmup, sampling];
  const x = stretches.flatMap(({ iterations }) => iterations);
  const rows = coordinates.map((_, row) => fromTop(band(row, coordinates.length, 0.2)));
  const shaded = !hideWarmup && warmup.iterations.length > 0;
  // Ranges and margins that are given save Plotly a third of its time.
  const given = (values: number[], room: number) => {
    const [low = 0, high = 1] = extent(values);
    return {
      type: "linear" as const,
      automargin: false,
      range: high > low ? widened([low, high], room) : [low - 1, low + 1],
    };
  };
  return {
    inert: true,
    margins: { l: 4.2, r: 1, t: 1.5, b: 2.9 },
    data: coordinates.flatMap((_, row) =>
      sampling.values[row].map((__, chain): Data => ({
        x,
        y: stretches.flatMap(({ values }) => values[row][chain]),
        yaxis: `y${suffix(row)}`,
        mode: "lines",
        name: `${unit} ${chain + 1}`,
        line: { color: palette.series[chain], width: 1.1 },
        hoverinfo: "skip",
      })),
    ),
    layout: {
      xaxis: {
        ...given(x, 0),
        title: { text: "iteration" },
        anchor: `y${suffix(coordinates.length - 1)}` as "y",
        exponentformat: "SI",
      },
      ...Object.fromEntries(
        coordinates.map((j, row) => [
          `yaxis${suffix(row)}`,
          {
            ...given(
              stretches.flatMap(({ values }) => values[row].flat()),
              0.05,
            ),
            domain: rows[row],
            nticks: 6,
            title: { text: plain(names[j]) },
          },
        ]),
      ),
      shapes: shaded
        ? rows.map(([y0, y1]) => ({
            type: "rect",
            xref: "x",
            yref: "paper",
            x0: x[0],
            x1: warmup.iterations.at(-1),
            y0,
            y1,
            fillcolor: palette.muted,
            opacity: 0.14,
            line: { width: 0 },
          }))
        : [],
      annotations: [
        ...coordinates.map((j, row) => ({
          text: `R-hat ${rhatText(summary?.parameters[j]?.rhat)}`,
          x: 1,
          y: rows[row][1],
          xanchor: "right" as const,
          font: { color: palette.ink },
        })),
        ...(shaded && width > 17 * smallest
          ? [{ text: "warm-up", x: 0, y: 1, xanchor: "left" as const }]
          : []),
      ].map((note) => ({ ...note, xref: "paper", yref: "paper", yanchor: "bottom", showarrow: false })),
    },
  };
}

export function cornerFigure(columns: ChartData["corner"], { palette }: Setting): Figure {
  const data: Data[] = [];
  const layout: Record<string, object> = {};
  let panel = 0;
  columns.forEach((own, row) =>
    range(row + 1).forEach((column) => {
      const id = suffix(panel++);
      const on = { xaxis: `x${id}`, yaxis: `y${id}`, hoverinfo: "skip" as const };
      const last = row === columns.length - 1;
      const diagonal = row === column;
      const across = columns[column];
      const labelled = column === 0 && !diagonal;
      const common = { showgrid: false, showline: true, nticks: 4 };
      layout[`xaxis${id}`] = {
        ...common,
        domain: band(column, columns.length, 0.04),
        anchor: `y${id}`,
        range: across.interval,
        showticklabels: last,
        title: { text: last ? plain(across.name) : "" },
      };
      layout[`yaxis${id}`] = {
        ...common,
        domain: fromTop(band(row, columns.length, 0.04)),
        anchor: `x${id}`,
        range: diagonal ? undefined : own.interval,
        showticklabels: labelled,
        title: { text: labelled ? plain(own.name) : "" },
      };
      const x = centres(across.interval, CORNER_BINS);
      if (!diagonal) {
        const z = range(CORNER_BINS).map((j) =>
          Array.from(own.pairs[column].subarray(j * CORNER_BINS, (j + 1) * CORNER_BINS), Math.sqrt),
        );
        data.push({
          ...on,
          type: "heatmap",
          x,
          y: centres(own.interval, CORNER_BINS),
          z,
          zsmooth: "best",
          showscale: false,
          colorscale: [
            [0, palette.paper],
            [1, palette.accent],
          ],
        });
        return;
      }
      data.push({
        ...on,
        x,
        y: Array.from(own.heights),
        mode: "lines",
        line: { shape: "hvh", width: 0 },
        fill: "tozeroy",
        fillcolor: `${palette.accent}66`,
      });
      if (own.exact)
        data.push({
          ...on,
          x: centres(own.interval, own.exact.length),
          y: Array.from(own.exact),
          mode: "lines",
          line: { color: palette.ink, width: 1.2 },
        });
    }),
  );
  return { data, minHeight: 4 + 3.5 * columns.length, layout: layout as Partial<Layout> };
}

export function autocorrelationFigure(
  { coordinates, lags, values }: ChartData["autocorrelation"],
  { palette, names, summary }: Setting,
): Figure {
  return {
    data: coordinates.map((j, k) => ({
      x: lags,
      y: values[k],
      mode: "lines",
      name: `${plain(names[j])}: τ = ${digits(3)(summary?.parameters[j]?.tau)}`,
      line: { color: [palette.accent, palette.ink][k], dash: DASHES[k], width: 2 },
    })),
    layout: {
      showlegend: true,
      xaxis: { title: { text: "lag, in iterations" } },
      yaxis: { title: { text: "autocorrelation" }, zeroline: true, zerolinecolor: palette.muted },
    },
  };
}

export function ranksFigure({ name, heights }: ChartData["ranks"], { palette, unit }: Setting): Figure {
  const top = 1.05 * Math.max(1.5, ...heights.flatMap((own) => Array.from(own)));
  return {
    minHeight: 4 + 1.6 * heights.length,
    data: heights.map((own, k) => ({
      type: "bar",
      x: centres([0, 1], RANK_BINS),
      y: Array.from(own),
      yaxis: `y${suffix(k)}`,
      name: `${unit} ${k + 1}`,
      marker: { color: palette.series[k] },
    })),
    layout: {
      bargap: 0.12,
      xaxis: {
        title: { text: `rank of ${plain(name)} among all draws` },
        anchor: `y${suffix(heights.length - 1)}` as "y",
        range: [0, 1],
        tickformat: ".0%",
        showgrid: false,
      },
      ...Object.fromEntries(
        heights.map((_, k) => [
          `yaxis${suffix(k)}`,
          {
            domain: fromTop(band(k, heights.length, 0.03)),
            range: [0, top],
            tickvals: [1],
            ticktext: [`${unit} ${k + 1}`],
            showgrid: false,
          },
        ]),
      ),
      shapes: heights.map((_, k) => ({
        type: "line",
        x0: 0,
        x1: 1,
        y0: 1,
        y1: 1,
        yref: `y${suffix(k)}` as "y",
        line: { color: palette.ink, width: 1, dash: "dot" },
      })),
    },
  };
}

export function errorFigure(lanes: { label: string; curve: ChartData["error"] }[], palette: Palette): Figure {
  const costs = lanes.flatMap(({ curve }) => curve.costs);
  const ends = [Math.min(...costs), Math.max(...costs)];
  return {
    minHeight: 12,
    data: [
      ...lanes.map(({ label, curve }, k): Data => ({
        x: curve.costs,
        y: curve.errors,
        mode: "lines",
        name: plain(label),
        showlegend: lanes.length > 1,
        line: { color: lanes.length > 1 ? palette.series[k] : palette.accent, dash: DASHES[k], width: 2 },
      })),
      {
        x: ends,
        y: ends.map((cost) => cost ** -0.5),
        mode: "lines",
        name: "independent draws",
        line: { color: palette.muted, width: 1 },
      },
    ],
    layout: {
      showlegend: true,
      xaxis: { type: "log", title: { text: "evaluations by one ensemble, after warm-up" } },
      yaxis: {
        type: "log",
        title: { text: `${lanes[0].curve.exact ? "" : "estimated "}error of the mean, in sd` },
      },
    },
  };
}
