/** These figures set the walkers after a check's moves against the exact draws from which they began. */
import type { TargetCheck } from "../../api/check.ts";
import { plain, type Figure } from "../charts/Plot.tsx";
import type { Palette } from "../state/theme.ts";

type Shown = NonNullable<TargetCheck["shown"]>;

/** The band is this many standard errors wide on each side, which chance seldom passes in any of ten bars. */
const BAND = 3;
const LEGEND = { l: 3.6, r: 0.6, t: 2, b: 2.9 };

const colourOf = ({ verdict }: TargetCheck, palette: Palette) =>
  verdict === "biased" ? palette.rejected : palette.series[0];

export function histogramFigure(target: TargetCheck, shown: Shown, palette: Palette): Figure {
  const { name, interval, exact, moved } = shown;
  const [low, high] = interval;
  const x = exact.histogram.map((_, k) => low + ((k + 0.5) * (high - low)) / exact.histogram.length);
  return {
    data: [
      {
        type: "bar",
        name: "After the moves",
        x,
        y: moved.histogram,
        marker: { color: colourOf(target, palette), opacity: 0.65 },
      },
      { type: "scatter", mode: "lines", name: "Exact", x, y: exact.histogram, line: { color: palette.ink } },
    ],
    layout: {
      showlegend: true,
      bargap: 0.06,
      xaxis: { title: { text: plain(name) } },
      yaxis: { title: { text: "density" } },
    },
    margins: LEGEND,
    inert: true,
  };
}

export function excessFigure(target: TargetCheck, { name, exact, moved }: Shown, palette: Palette): Figure {
  const excess = moved.tenths.map((share, k) => 100 * (share / exact.tenths[k] - 1));
  // This is the error of a ratio of two independent counts, each a tenth of the walkers.
  const band = 100 * BAND * Math.sqrt((2 * 9) / target.walkers!);
  const reach = 1.15 * Math.max(2 * band, ...excess.map(Math.abs));
  return {
    data: [
      {
        type: "scatter",
        mode: "none",
        name: "Chance",
        fill: "toself",
        fillcolor: `${palette.muted}33`,
        x: [0, 100, 100, 0],
        y: [-band, -band, band, band],
      },
      {
        type: "bar",
        name: "Too many or too few",
        x: excess.map((_, k) => 10 * k + 5),
        y: excess,
        marker: { color: colourOf(target, palette) },
      },
    ],
    layout: {
      showlegend: true,
      bargap: 0.12,
      xaxis: { title: { text: `percentile of ${plain(name)}` }, range: [0, 100], dtick: 20 },
      yaxis: { title: { text: "excess of walkers" }, ticksuffix: "%", range: [-reach, reach] },
    },
    margins: LEGEND,
    inert: true,
  };
}
