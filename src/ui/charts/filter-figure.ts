import type { Data } from "plotly.js";
import type { Assimilation } from "../../diagnostics/sequential.ts";
import type { Palette } from "../state/theme.ts";
import { DASHES } from "./diagnostic-figures.ts";
import { plain, type Figure } from "./Plot.tsx";

const PANELS = [
  { key: "error", title: "error", domain: [0.7, 1] },
  { key: "ess", title: "ESS", domain: [0.35, 0.65] },
  { key: "stages", title: "stages", domain: [0, 0.3] },
] as const;
const SHOWN = 100;

/** Each filter's latest observations. */
export function filterFigure(lanes: { label: string; record: Assimilation[] }[], palette: Palette): Figure {
  const suffixes = ["", "2", "3"];
  return {
    data: lanes.flatMap(({ label, record }, k) =>
      PANELS.map(({ key }, panel): Data => ({
        x: record.slice(-SHOWN).map(({ time }) => time),
        y: record.slice(-SHOWN).map((each) => each[key]),
        yaxis: `y${suffixes[panel]}` as "y",
        name: plain(label),
        mode: "lines+markers",
        marker: { size: 4 },
        line: { color: lanes.length > 1 ? palette.series[k] : palette.accent, dash: DASHES[k], width: 1.5 },
      })),
    ),
    layout: {
      xaxis: { anchor: "y3", title: { text: "time" } },
      ...Object.fromEntries(
        PANELS.map(({ title, domain }, panel) => [
          `yaxis${suffixes[panel]}`,
          { domain, rangemode: "tozero", nticks: 4, title: { text: title } },
        ]),
      ),
    },
  };
}
