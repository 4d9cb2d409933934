/** This module fits a figure to its box, in the page's colours and type. */
import { sum } from "d3-array";
import type { Data, Layout, LayoutAxis, ScatterData } from "plotly.js";
import { textWidth, wrap } from "../state/fit.ts";
import type { Size } from "../state/media.ts";
import { FONT, type Palette } from "../state/theme.ts";
import { logTicks, thinned } from "./ticks.ts";

export interface Figure {
  data: Data[];
  layout: Partial<Layout>;
  /** The margins are in ems. */
  margins?: Record<"l" | "r" | "t" | "b", number>;
  /** These are the categories of the y axis. The figure grows to give each its room. */
  rows?: string[];
  /** It cannot be read in less height than this, in ems, without its legend. */
  minHeight?: number;
  /** It is redrawn often and has nothing to hover over, so Plotly can leave out its layers for the pointer. */
  inert?: boolean;
}

const MARGINS = { l: 3.4, r: 0.6, t: 0.6, b: 2.9 };

/** Plotly neither wraps nor shrinks a label, and lets it run off the figure. */
const wrapped = (text: string, room: number, size: number) => wrap(text, room, size).join("<br>");

/** A figure's row labels may take this share of its width. */
const LABEL_SHARE = 0.5;

/** Margins are measured in this, which is the em unless the labels have been raised towards it. */
const unitOf = ({ em, smallest }: Size) => (em + smallest) / 1.8;

/** Estimates the width between the axes. */
function innerWidth({ rows, margins = MARGINS }: Figure, size: Size): number {
  return rows ? (1 - LABEL_SHARE) * size.width : size.width - (margins.l + margins.r + 1) * unitOf(size);
}

/** Estimates the height of the legend, which Plotly sets in columns as wide as its longest entry. */
function legendHeight(figure: Figure, size: Size): number {
  if (!figure.layout.showlegend) return 0;
  const room = innerWidth(figure, size);
  const names = (figure.data as Partial<ScatterData>[]).flatMap(({ name, showlegend }) =>
    name && showlegend !== false ? [name] : [],
  );
  const widest = Math.max(0, ...names.map((name) => textWidth(name, size.smallest)));
  const columns = Math.max(1, Math.floor(room / (widest + 2.5 * size.smallest)));
  const lines = sum(names, (name) => wrap(name, room - 2 * unitOf(size), size.smallest).length);
  return 1.5 * size.smallest * Math.ceil(lines / columns);
}

/** Gives the least height in which no labels touch. */
export function heightFor(figure: Figure, size: Size): number {
  const { rows, minHeight = 9 } = figure;
  const { width, em, smallest } = size;
  if (!rows) return minHeight * em + legendHeight(figure, size);
  const lines = Math.max(...rows.map((row) => wrap(row, LABEL_SHARE * width, smallest).length));
  return (rows.length * (1.3 * lines + 0.1) + 7) * smallest;
}

export function themed(
  figure: Figure,
  { paper, muted, ink, grid }: Palette,
  size: Size,
): { data: Data[]; layout: Partial<Layout> } {
  const { data, layout, rows, margins = MARGINS } = figure;
  const { width, height, em, smallest } = size;
  const axes = Object.entries({ xaxis: {}, yaxis: {}, ...layout }).filter(([key]) =>
    /^[xy]axis/.test(key),
  ) as [string, Partial<LayoutAxis>][];
  const unit = unitOf(size);
  const lengths = {
    x: innerWidth(figure, size),
    y: height - (margins.t + margins.b) * unit - legendHeight(figure, size),
  };
  const valuesOn = (key: string) => {
    const side = key[0] as "x" | "y";
    return (data as Partial<ScatterData>[])
      .filter((trace) => (trace[`${side}axis`] ?? side) === key.replace("axis", ""))
      .flatMap((trace) => Array.from((trace[side] ?? []) as ArrayLike<number>));
  };
  const axis = (key: string, { title, ...own }: Partial<LayoutAxis>) => {
    const [from, to] = own.domain ?? [0, 1];
    const upright = key.startsWith("y");
    const length = (to - from) * (upright ? lengths.y : lengths.x);
    // With fewer than three, none might fall in the range, and Plotly then loses the title.
    const roomForTicks = Math.max(3, Math.floor(length / ((upright ? 1.3 : 3) * smallest)));
    return {
      gridcolor: grid,
      linecolor: grid,
      zeroline: false,
      automargin: true,
      fixedrange: true,
      exponentformat: "power",
      ...own,
      ...(roomForTicks < (own.nticks ?? 6) && { nticks: roomForTicks }),
      ...(!upright && own.tickvals && thinned(own, length, smallest)),
      ...(own.type === "log" && !own.tickvals && logTicks(valuesOn(key), roomForTicks)),
      ...(rows &&
        key === "yaxis" && {
          tickvals: rows,
          ticktext: rows.map((row) => wrapped(row, LABEL_SHARE * width, smallest)),
        }),
      title: {
        standoff: 0.5 * em,
        font: { color: ink, size: em },
        ...title,
        text: wrapped(title?.text ?? "", length, em),
      },
    };
  };
  // Lines and markers grow with the type, so that they carry as far.
  const enlarged = (pixels: number) => (pixels * em) / 14;
  return {
    data: data.map((trace) => {
      const { name, line, marker } = trace as Partial<ScatterData>;
      return {
        ...trace,
        ...(name && layout.showlegend && { name: wrapped(name, lengths.x - 2 * unit, smallest) }),
        ...(marker?.size !== undefined && {
          marker: {
            ...marker,
            size: Array.isArray(marker.size) ? marker.size.map(enlarged) : enlarged(marker.size as number),
          },
        }),
        ...(line && { line: { ...line, width: enlarged(line.width ?? 2) } }),
      } as Data;
    }),
    layout: {
      paper_bgcolor: paper,
      plot_bgcolor: paper,
      font: { family: FONT, size: smallest, color: muted },
      hoverlabel: { font: { size: em } },
      margin: Object.fromEntries(Object.entries(margins).map(([side, ems]) => [side, ems * unit])),
      showlegend: false,
      hovermode: "closest",
      dragmode: false,
      ...layout,
      legend: {
        orientation: "h",
        x: 0,
        y: 1,
        yanchor: "bottom",
        maxheight: height,
        ...layout.legend,
      } as object,
      ...Object.fromEntries(axes.map(([key, own]) => [key, axis(key, own)])),
    },
  };
}
