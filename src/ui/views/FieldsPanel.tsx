import { max, nice, range } from "d3-array";
import { useMemo, useRef, type CSSProperties } from "react";
import { curveFigure } from "../charts/curve-figure.ts";
import { Plot } from "../charts/Plot.tsx";
import { useFigure } from "../charts/registry.ts";
import { colouringOf, FieldImage, heightOf, RAMPS, type Ramp } from "../parts/FieldImage.tsx";
import type { CurvePicture, FieldPicture, Interval } from "../../api/views.ts";
import { bestGrid, firstToFit, textWidth } from "../state/fit.ts";
import { useLink } from "../state/link.ts";
import { useLive } from "../state/live.ts";
import { useSize, type Size } from "../state/media.ts";
import { FONT, usePalette } from "../state/theme.ts";

/** An end that is lost beside the other is written as zero. */
const labelOf = (end: number, [low, high]: Interval) =>
  Math.abs(end) < 1e-4 * (high - low) ? "0" : String(Number(end.toPrecision(2))).replace("-", "−");

/** The top is rounded up, so that the scale holds still. */
const ticked = (top: number) => nice(0, top, 3)[1];

const COUNT = 4;

/** Each picture has a title above it and a scale below, whose heights follow the type and not the picture. */
function cellOf(fields: FieldPicture, { smallest }: Size) {
  return {
    aspect: heightOf(fields) / 100,
    title: 1.5 * smallest,
    extra: 3.4 * smallest,
    gap: 0.6 * smallest,
  };
}

/** Gives the height beyond which the pictures would be no larger. */
function naturalHeight(fields: FieldPicture, size: Size): number {
  const { aspect, extra, gap } = cellOf(fields, size);
  const columns = size.width < 32 * size.em ? 2 : COUNT;
  return (COUNT / columns) * (aspect * ((size.width + gap) / columns - gap) + extra + gap) - gap;
}

function Pictures({ fields, size }: { fields: FieldPicture; size: Size }) {
  const { ink, muted, paper } = usePalette();
  const svg = useRef<SVGSVGElement>(null);
  useFigure("Fields", async () => new XMLSerializer().serializeToString(svg.current!));
  const filtering = useLink().preset.target.entry.offers.includes("dynamics");
  const shared = colouringOf(fields.truth);
  const marks = fields.marks?.points;
  const pictures = [
    {
      titles: [...(fields.marks ? [`Truth, with ${fields.marks.name}`] : []), "Truth"],
      values: fields.truth,
      ...shared,
      marks,
    },
    {
      titles: filtering ? ["One particle", "Particle"] : ["One walker", "Walker"],
      values: fields.walker,
      ...shared,
    },
    { titles: ["Posterior mean", "Mean"], values: fields.mean, ...shared },
    {
      titles: ["Posterior spread (sd)", "Spread (sd)", "Spread"],
      values: fields.sd,
      ramp: "positive" as Ramp,
      scale: [0, ticked(max(fields.sd) || 1)] as Interval,
      marks,
    },
  ];
  const { smallest } = size;
  const cell = cellOf(fields, size);
  const { columns, side } = bestGrid(COUNT, size, cell, [2, COUNT]);
  const tall = side * cell.aspect;
  const width = columns * (side + cell.gap) - cell.gap;
  const height = (COUNT / columns) * (tall + cell.extra + cell.gap) - cell.gap;
  return (
    <svg
      ref={svg}
      viewBox={`0 0 ${width} ${height}`}
      width={width}
      height={height}
      fontFamily={FONT}
      fontSize={smallest}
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
      {pictures.map(({ titles, ...picture }, k) => {
        const [low, high] = picture.scale.map((end) => labelOf(end, picture.scale));
        const roomy = textWidth(low + high, smallest) < side;
        const left = (k % columns) * (side + cell.gap);
        const top = Math.floor(k / columns) * (tall + cell.extra + cell.gap) + cell.title;
        return (
          <g key={k} transform={`translate(${left},${top})`}>
            <text y={-0.45 * smallest} fill={ink} fontWeight={550}>
              {firstToFit(titles, side, smallest)}
            </text>
            <g transform={`scale(${side / 100})`}>
              <FieldImage {...picture} box={fields.box} columns={fields.columns} />
            </g>
            <g transform={`translate(0,${tall + 0.25 * smallest})`} fill={muted}>
              <rect
                width={side}
                height={0.3 * smallest}
                rx={0.15 * smallest}
                fill={`url(#ramp-${picture.ramp})`}
              />
              {roomy && <text y={1.35 * smallest}>{low}</text>}
              <text x={side} y={1.35 * smallest} textAnchor="end">
                {!roomy && low === `−${high}` ? `±${high}` : high}
              </text>
            </g>
          </g>
        );
      })}
    </svg>
  );
}

export function FieldsPanel() {
  const fields = useLive((state) => state.field);
  const root = useRef<HTMLDivElement>(null);
  const size = useSize(root);
  const natural = fields ? naturalHeight(fields, size) : size.width / 3;
  return (
    <div className="fields" style={{ "--natural": `${Math.ceil(natural)}px` } as CSSProperties}>
      {fields && <h2 className="caption">The {fields.name}</h2>}
      <div ref={root} className="picture">
        {fields && size.height > 0 ? (
          <Pictures fields={fields} size={size} />
        ) : (
          <p className="placeholder">Solving for the truth</p>
        )}
      </div>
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

export function Curves({ from, to }: { from?: number; to?: number }) {
  const curves = useLive((state) => state.curves);
  return (
    curves?.slice(from, to).map((curve) => <CurvePlot key={curve.name} curve={curve} />) ?? (
      <div className="plot" />
    )
  );
}
