import type { Data, Layout, LayoutAxis, ScatterData } from "plotly.js";
import { useEffect, useMemo, useRef, useState } from "react";
import { wrap } from "../state/fit.ts";
import { useSize, type Size } from "../state/media.ts";
import { started } from "../state/start-up.ts";
import { FONT, usePalette, type Palette } from "../state/theme.ts";
import { useFigure } from "./registry.ts";

export interface Figure {
  data: Data[];
  layout: Partial<Layout>;
  /** The margins are in ems. */
  margins?: Record<"l" | "r" | "t" | "b", number>;
  /** These are the categories of the y axis. The figure grows to give each its room. */
  rows?: string[];
  /** It cannot be read in less height than this, in ems. */
  minHeight?: number;
  /** It is redrawn often and has nothing to hover over, so Plotly can leave out its layers for the pointer. */
  inert?: boolean;
}

const loadPlotly = () => started.then(async () => (await import("plotly.js-cartesian-dist-min")).default);
type Plotly = Awaited<ReturnType<typeof loadPlotly>>;

/** Plotly reads tags and links in its labels. */
export const plain = (text: string) =>
  text.replaceAll("&", "&amp;").replaceAll("<", "&lt;").replaceAll(">", "&gt;");

const MARGINS = { l: 3.4, r: 0.6, t: 0.6, b: 2.9 };

/** Plotly neither wraps nor shrinks a label, and lets it run off the figure. */
const wrapped = (text: string, room: number, size: number) => wrap(text, room, size).join("<br>");

/** A figure's row labels may take this share of its width. */
const LABEL_SHARE = 0.5;

/** Gives the least height in which no labels touch. */
function heightFor({ rows, minHeight = 0 }: Figure, { width, em, smallest }: Size): number {
  if (!rows) return minHeight * em;
  const lines = Math.max(...rows.map((row) => wrap(row, LABEL_SHARE * width, smallest).length));
  return (rows.length * (1.3 * lines + 0.1) + 7) * smallest;
}

function themed(
  { data, layout, rows, margins = MARGINS }: Figure,
  { paper, muted, ink, grid }: Palette,
  { width, height, em, smallest }: Size,
): { data: Data[]; layout: Partial<Layout> } {
  const axes = Object.entries({ xaxis: {}, yaxis: {}, ...layout }).filter(([key]) =>
    /^[xy]axis/.test(key),
  ) as [string, Partial<LayoutAxis>][];
  const unit = (em + smallest) / 1.8;
  const lengths = {
    x: rows ? (1 - LABEL_SHARE) * width : width - (margins.l + margins.r + 1) * unit,
    y: height - (margins.t + margins.b + (layout.showlegend ? 2 : 0)) * unit,
  };
  const axis = (key: string, { title, ...own }: Partial<LayoutAxis>) => {
    const [from, to] = own.domain ?? [0, 1];
    const upright = key.startsWith("y");
    const length = (to - from) * (upright ? lengths.y : lengths.x);
    const roomForTicks = Math.max(2, Math.floor(length / ((upright ? 1.3 : 3) * smallest)));
    return {
      gridcolor: grid,
      linecolor: grid,
      zeroline: false,
      automargin: true,
      fixedrange: true,
      exponentformat: "power",
      ...own,
      ...(own.nticks && { nticks: Math.min(own.nticks, roomForTicks) }),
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
  return {
    data: data.map((trace) => {
      const { name, line } = trace as Partial<ScatterData>;
      return {
        ...trace,
        ...(name && layout.showlegend && { name: wrapped(name, lengths.x - 2 * unit, smallest) }),
        // Lines thicken with the type, so that they carry as far.
        ...(line && { line: { ...line, width: ((line.width ?? 2) * em) / 14 } }),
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

/** This is the one place where Plotly is loaded and called. */
export function Plot({
  name,
  figure: given,
  waiting = "Waiting for draws after warm-up",
}: {
  name: string;
  /** A figure may depend on the room that it has. */
  figure?: Figure | ((size: Size) => Figure);
  waiting?: string;
}) {
  const frame = useRef<HTMLDivElement>(null);
  const plot = useRef<HTMLDivElement>(null);
  const size = useSize(frame);
  const { width, height } = size;
  const figure = useMemo(() => (typeof given === "function" ? given(size) : given), [given, size]);
  const palette = usePalette();
  const [plotly, setPlotly] = useState<Plotly | "failed">();
  const ready = typeof plotly === "object" && width > 0 ? plotly : undefined;

  useEffect(() => void loadPlotly().then(setPlotly, () => setPlotly("failed")), []);
  useEffect(() => {
    const element = plot.current!;
    return () => ready?.purge(element);
  }, [ready]);
  useEffect(() => {
    if (!figure || !ready) return undefined;
    // Drawing takes a task of its own just after a frame, when it finds the page laid out and holds up nothing.
    let timer: number | undefined;
    const request = requestAnimationFrame(() => {
      const { data, layout } = themed(figure, palette, size);
      const config = { displayModeBar: false, showTips: false, staticPlot: figure.inert };
      timer = window.setTimeout(
        () => void ready.react(plot.current!, data, { ...layout, width, height }, config),
      );
    });
    return () => {
      cancelAnimationFrame(request);
      clearTimeout(timer);
    };
  }, [ready, figure, palette, size, width, height]);
  useFigure(
    name,
    ready &&
      figure &&
      (async () =>
        decodeURIComponent(
          (await ready.toImage(themed(figure, palette, size), { format: "svg", width, height })).replace(
            /^[^,]*,/,
            "",
          ),
        )),
  );

  return (
    <div
      ref={frame}
      className="plot"
      role="img"
      aria-label={name}
      style={{ minHeight: `max(var(--picture), ${figure ? heightFor(figure, size) : 0}px)` }}
    >
      <div ref={plot} hidden={!figure} />
      {!(figure && ready) && (
        <p className="placeholder">
          {plotly === "failed" ? "The charts could not be loaded. Reload the page." : figure ? "" : waiting}
        </p>
      )}
    </div>
  );
}
