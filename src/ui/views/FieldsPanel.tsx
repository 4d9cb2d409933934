import { max, nice, range } from "d3-array";
import { useMemo, useRef } from "react";
import { curveFigure } from "../charts/curve-figure.ts";
import { Plot } from "../charts/Plot.tsx";
import { useFigure } from "../charts/registry.ts";
import { colouringOf, FieldImage, heightOf, RAMPS, type Ramp } from "../parts/FieldImage.tsx";
import type { CurvePicture, FieldPicture, Interval } from "../../api/views.ts";
import { useLink } from "../state/link.ts";
import { useLive } from "../state/live.ts";
import { useSize } from "../state/media.ts";
import { FONT, usePalette } from "../state/theme.ts";

/** These are in the figure's units, in which a field is 100 wide. */
const CELL = { width: 106, title: 11, scale: 18 };

/** The ends are rounded up, so that the scale holds still. */
/** An end that is lost beside the other is written as zero. */
const labelOf = (end: number, [low, high]: Interval) =>
  Math.abs(end) < 1e-4 * (high - low) ? "0" : String(Number(end.toPrecision(2))).replace("-", "−");

const ticked = (top: number) => nice(0, top, 3)[1];

function Pictures({ fields, columns }: { fields: FieldPicture; columns: number }) {
  const { ink, muted, paper } = usePalette();
  const svg = useRef<SVGSVGElement>(null);
  useFigure("Fields", async () => new XMLSerializer().serializeToString(svg.current!));
  const filtering = useLink().preset.target.entry.offers.includes("dynamics");
  const shared = colouringOf(fields.truth);
  const marks = fields.marks?.points;
  const pictures = [
    {
      title: fields.marks ? `Truth, with ${fields.marks.name}` : "Truth",
      values: fields.truth,
      ...shared,
      marks,
    },
    { title: filtering ? "One particle" : "One walker", values: fields.walker, ...shared },
    { title: "Posterior mean", values: fields.mean, ...shared },
    {
      title: "Posterior spread (sd)",
      values: fields.sd,
      ramp: "positive" as Ramp,
      scale: [0, ticked(max(fields.sd) || 1)] as Interval,
      marks,
    },
  ];
  const tall = heightOf(fields);
  const cellHeight = CELL.title + tall + CELL.scale;
  const width = columns * CELL.width - 6;
  const height = (pictures.length / columns) * cellHeight;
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
          transform={`translate(${(k % columns) * CELL.width},${Math.floor(k / columns) * cellHeight + CELL.title})`}
        >
          <text y={-4} fill={ink} fontWeight={550}>
            {title}
          </text>
          <FieldImage {...picture} box={fields.box} columns={fields.columns} />
          <rect x={17} y={tall + 5} width={66} height={3.5} rx={1.75} fill={`url(#ramp-${picture.ramp})`} />
          {picture.scale.map((end, right) => (
            <text
              key={right}
              x={right ? 86 : 14}
              y={tall + 9}
              fill={muted}
              fontSize={6}
              textAnchor={right ? "start" : "end"}
            >
              {labelOf(end, picture.scale)}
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
      {fields && <h2 className="caption">The {fields.name}</h2>}
      {fields ? (
        <Pictures fields={fields} columns={width < 32 * em ? 2 : 4} />
      ) : (
        <p className="placeholder">Solving for the truth</p>
      )}
    </div>
  );
}

/** Shows one filter's mean in a race, on the truth's colour scale; without a lane, the truth. */
export function LaneField({ lane }: { lane?: number }) {
  const field = useLive((state) => state.field);
  const values = useLive((state) =>
    lane === undefined ? state.field?.truth : state.filters?.[lane]?.estimate,
  );
  return (
    <div className="stage" role="img" aria-label={`The ${lane === undefined ? "true" : "estimated"} field`}>
      {field && values && (
        <svg viewBox={`0 0 100 ${heightOf(field)}`} width="100%" height="100%">
          <FieldImage box={field.box} columns={field.columns} values={values} {...colouringOf(field.truth)} />
        </svg>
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
