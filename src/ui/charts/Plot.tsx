import { useEffect, useMemo, useRef, useState } from "react";
import { useSize, type Size } from "../state/media.ts";
import { started } from "../state/start-up.ts";
import { usePalette } from "../state/theme.ts";
import { useFigure } from "./registry.ts";
import { heightFor, themed, type Figure } from "./themed.ts";

export type { Figure };

const loadPlotly = () => started.then(async () => (await import("plotly.js-cartesian-dist-min")).default);
type Plotly = Awaited<ReturnType<typeof loadPlotly>>;

/** Plotly reads tags and links in its labels. */
export const plain = (text: string) =>
  text.replaceAll("&", "&amp;").replaceAll("<", "&lt;").replaceAll(">", "&gt;");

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
