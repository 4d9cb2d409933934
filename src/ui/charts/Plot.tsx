import type { Data, Layout, LayoutAxis } from "plotly.js";
import { useEffect, useRef, useState } from "react";
import { useSize } from "../state/media.ts";
import { started } from "../state/start-up.ts";
import { FONT, usePalette, type Palette } from "../state/theme.ts";
import { useFigure } from "./registry.ts";

export interface Figure {
  data: Data[];
  layout: Partial<Layout>;
  /** The margins are in ems. */
  margins?: Record<"l" | "r" | "t" | "b", number>;
  /** It is redrawn often and has nothing to hover over, so Plotly can leave out its layers for the pointer. */
  inert?: boolean;
}

const loadPlotly = () => started.then(async () => (await import("plotly.js-cartesian-dist-min")).default);
type Plotly = Awaited<ReturnType<typeof loadPlotly>>;

/** Plotly reads tags and links in its labels. */
export const plain = (text: string) =>
  text.replaceAll("&", "&amp;").replaceAll("<", "&lt;").replaceAll(">", "&gt;");

const MARGINS = { l: 3.4, r: 0.6, t: 0.6, b: 2.9 };

function themed(
  { layout, margins = MARGINS }: Figure,
  { paper, muted, ink, grid }: Palette,
  em: number,
): Partial<Layout> {
  const axes = Object.entries({ xaxis: {}, yaxis: {}, ...layout }).filter(([key]) =>
    /^[xy]axis/.test(key),
  ) as [string, Partial<LayoutAxis>][];
  const axis = (own: Partial<LayoutAxis>) => ({
    gridcolor: grid,
    linecolor: grid,
    zeroline: false,
    automargin: true,
    fixedrange: true,
    exponentformat: "power",
    ...own,
    title: { standoff: 0.5 * em, font: { color: ink }, ...own.title },
  });
  return {
    paper_bgcolor: paper,
    plot_bgcolor: paper,
    font: { family: FONT, size: 0.8 * em, color: muted },
    margin: Object.fromEntries(Object.entries(margins).map(([side, ems]) => [side, ems * em])),
    showlegend: false,
    legend: { orientation: "h", x: 0, y: 1, yanchor: "bottom" },
    hovermode: "closest",
    dragmode: false,
    ...layout,
    ...Object.fromEntries(axes.map(([key, own]) => [key, axis(own)])),
  };
}

/** This is the one place where Plotly is loaded and called. */
export function Plot({
  name,
  figure,
  waiting = "Waiting for draws after warm-up",
}: {
  name: string;
  figure?: Figure;
  waiting?: string;
}) {
  const frame = useRef<HTMLDivElement>(null);
  const plot = useRef<HTMLDivElement>(null);
  const { width, height, em } = useSize(frame);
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
      const layout = { ...themed(figure, palette, em), width, height };
      const config = { displayModeBar: false, showTips: false, staticPlot: figure.inert };
      timer = window.setTimeout(() => void ready.react(plot.current!, figure.data, layout, config));
    });
    return () => {
      cancelAnimationFrame(request);
      clearTimeout(timer);
    };
  }, [ready, figure, palette, width, height, em]);
  useFigure(
    name,
    ready &&
      figure &&
      (async () =>
        decodeURIComponent(
          (
            await ready.toImage(
              { data: figure.data, layout: themed(figure, palette, em) },
              { format: "svg", width, height },
            )
          ).replace(/^[^,]*,/, ""),
        )),
  );

  return (
    <div ref={frame} className="plot" role="img" aria-label={name}>
      <div ref={plot} hidden={!figure} />
      {!(figure && ready) && (
        <p className="placeholder">
          {plotly === "failed" ? "The charts could not be loaded. Reload the page." : figure ? "" : waiting}
        </p>
      )}
    </div>
  );
}
