import type { Data } from "plotly.js";
import type { Palette } from "../state/theme.ts";
import type { Assimilation } from "../../api/runs.ts";
import { DASHES } from "./diagnostic-figures.ts";
import { plain, type Figure } from "./Plot.tsx";

const PANELS = [
  { key: "error", title: "error", suffix: "", rows: [0.75, 1], columns: [0, 0.23] },
  { key: "ess", title: "ESS", suffix: "2", rows: [0.375, 0.625], columns: [0.39, 0.62] },
  { key: "stages", title: "stages", suffix: "3", rows: [0, 0.25], columns: [0.77, 1] },
] as const;
const SHOWN = 100;

/** Shows each filter's latest observations. A race leaves little height, so there the panels stand side by side. */
export function filterFigure(lanes: { label: string; record: Assimilation[] }[], palette: Palette): Figure {
  const racing = lanes.length > 1;
  const time = { title: { text: "time" } };
  const axes = PANELS.flatMap(({ title, suffix, rows, columns }): [string, object][] => {
    const up = { rangemode: "tozero", nticks: 4, title: { text: title } };
    return racing
      ? [
          [`xaxis${suffix}`, { ...time, nticks: 3, domain: columns, anchor: `y${suffix}` }],
          [`yaxis${suffix}`, { ...up, anchor: `x${suffix}` }],
        ]
      : [[`yaxis${suffix}`, { ...up, domain: rows }]];
  });
  return {
    minHeight: racing ? 10 : 15,
    data: lanes.flatMap(({ label, record }, k) =>
      PANELS.map(({ key, suffix }): Data => ({
        x: record.slice(-SHOWN).map((each) => each.time),
        y: record.slice(-SHOWN).map((each) => each[key]),
        xaxis: `x${racing ? suffix : ""}` as "x",
        yaxis: `y${suffix}` as "y",
        name: plain(label),
        mode: "lines+markers",
        marker: { size: 4 },
        line: { color: racing ? palette.series[k] : palette.accent, dash: DASHES[k], width: 1.5 },
      })),
    ),
    layout: { xaxis: { ...time, anchor: "y3" }, ...Object.fromEntries(axes) },
  };
}
