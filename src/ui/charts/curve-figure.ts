import type { Data } from "plotly.js";
import type { CurvePicture } from "../../api/views.ts";
import type { Palette } from "../state/theme.ts";
import type { Figure } from "./Plot.tsx";

function dataTrace({ x, data }: CurvePicture, { ink, muted }: Palette): Data[] {
  if (!data) return [];
  const values = { x: Array.from(data.x ?? x), y: Array.from(data.y) };
  if (data.bars) return [{ ...values, type: "bar", name: "data", marker: { color: `${muted}55` } }];
  return [
    {
      ...values,
      mode: "markers",
      name: "data ± noise",
      marker: { color: ink, size: values.y.length > 60 ? 2.5 : 4 },
      error_y: {
        type: "data",
        array: Array.from(data.noise ?? []),
        color: `${ink}66`,
        thickness: 1,
        width: 0,
      },
    },
  ];
}

export function curveFigure(curve: CurvePicture, palette: Palette): Figure {
  const { accent, ink, series } = palette;
  const [low, median, high] = curve.band;
  const line = (y: Float64Array) => ({ x: Array.from(curve.x), y: Array.from(y), mode: "lines" }) as const;
  const edge = { line: { width: 0 }, hoverinfo: "skip", showlegend: false } as const;
  return {
    data: [
      ...dataTrace(curve, palette),
      { ...line(low), ...edge },
      { ...line(high), ...edge, fill: "tonexty", fillcolor: `${accent}55` },
      ...curve.parts.map((part, k): Data => ({
        ...line(part),
        name: "one walker's components",
        showlegend: k === 0,
        line: { color: series[1], width: 1.25, dash: "dot" },
      })),
      ...(curve.walker
        ? [{ ...line(curve.walker), name: "one walker", line: { color: series[1], width: 1 } } as Data]
        : []),
      { ...line(median), name: "90% band", line: { color: accent, width: 1.5 } },
      ...(curve.truth
        ? [{ ...line(curve.truth), name: "truth", line: { color: ink, width: 1.25, dash: "dash" } } as Data]
        : []),
    ],
    layout: {
      showlegend: true,
      legend: { traceorder: "normal" },
      bargap: 0.12,
      xaxis: { title: { text: curve.axes[0] } },
      yaxis: { title: { text: curve.axes[1] } },
    },
  };
}
