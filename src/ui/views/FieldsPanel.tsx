import { range } from "d3-array";
import { useMemo, useRef } from "react";
import { digits } from "../../run/format.ts";
import { curveFigure } from "../charts/curve-figure.ts";
import { Plot } from "../charts/Plot.tsx";
import { useFigure } from "../charts/registry.ts";
import { FieldImage, RAMPS, symmetric, type Ramp } from "../parts/FieldImage.tsx";
import type { Interval } from "../pictures/density.ts";
import type { CurvePicture, FieldPicture } from "../pictures/posterior.ts";
import { useLive } from "../state/live.ts";
import { useSize } from "../state/media.ts";
import { FONT, usePalette } from "../state/theme.ts";

/** In the figure's units, of which a field has 100. */
const CELL = { width: 106, height: 129, title: 11 };

function Pictures({ fields, columns }: { fields: FieldPicture; columns: number }) {
  const { ink, muted, paper } = usePalette();
  const svg = useRef<SVGSVGElement>(null);
  useFigure("Fields", async () => new XMLSerializer().serializeToString(svg.current!));
  const shared = { ramp: "signed" as Ramp, scale: symmetric(fields.truth) };
  const pictures = [
    { title: `Truth, with ${fields.marksName}`, values: fields.truth, ...shared, marks: fields.marks },
    { title: "One walker", values: fields.walker, ...shared },
    { title: "Posterior mean", values: fields.mean, ...shared },
    {
      title: "Posterior spread (sd)",
      values: fields.sd,
      ramp: "positive" as Ramp,
      scale: [0, Number(Math.max(...fields.sd).toPrecision(1)) || 1] as Interval,
      marks: fields.marks,
    },
  ];
  const [width, height] = [columns * CELL.width - 6, (pictures.length / columns) * CELL.height];
  return (
    <svg
      ref={svg}
      viewBox={`0 0 ${width} ${height}`}
      width={3 * width}
      height={3 * height}
      fontFamily={FONT}
      fontSize={7}
      role="img"
      aria-label={`The ${fields.name}: truth, one walker, posterior mean and spread`}
    >
      <rect width={width} height={height} fill={paper} />
      {Object.entries(RAMPS).map(([ramp, colour]) => (
        <linearGradient key={ramp} id={`ramp-${ramp}`}>
          {range(11).map((k) => (
            <stop key={k} offset={k / 10} stopColor={colour(k / 10)} />
          ))}
        </linearGradient>
      ))}
      {pictures.map(({ title, ...picture }, k) => (
        <g
          key={title}
          transform={`translate(${(k % columns) * CELL.width},${Math.floor(k / columns) * CELL.height + CELL.title})`}
        >
          <text y={-4} fill={ink} fontWeight={550}>
            {title}
          </text>
          <FieldImage {...picture} side={fields.side} />
          <rect x={17} y={105} width={66} height={3.5} rx={1.75} fill={`url(#ramp-${picture.ramp})`} />
          {picture.scale.map((end, right) => (
            <text
              key={right}
              x={right ? 86 : 14}
              y={109}
              fill={muted}
              fontSize={6}
              textAnchor={right ? "start" : "end"}
            >
              {digits(2)(end).replace("-", "−")}
            </text>
          ))}
        </g>
      ))}
    </svg>
  );
}

export function FieldsPanel() {
  const fields = useLive((state) => state.field);
  const root = useRef<HTMLDivElement>(null);
  const { width, em } = useSize(root);
  return (
    <div ref={root} className="fields">
      {fields ? (
        <Pictures fields={fields} columns={width < 32 * em ? 2 : 4} />
      ) : (
        <p className="placeholder">The fields appear after the first step</p>
      )}
    </div>
  );
}

function CurvePlot({ curve }: { curve: CurvePicture }) {
  const palette = usePalette();
  const figure = useMemo(() => curveFigure(curve, palette), [curve, palette]);
  return <Plot name={curve.name} figure={figure} waiting="" />;
}

export function Curves() {
  const curves = useLive((state) => state.curves);
  return curves?.map((curve) => <CurvePlot key={curve.name} curve={curve} />) ?? <div className="plot" />;
}
