import { extent, max, range } from "d3-array";
import { interpolateCividis, interpolateRdBu, interpolateViridis } from "d3-scale-chromatic";
import { useMemo } from "react";
import type { Interval, Point, Raster } from "../../api/views.ts";

export const RAMPS = {
  signed: (t: number) => interpolateRdBu(1 - t),
  level: interpolateViridis,
  positive: interpolateCividis,
  /** Clear where the wave is still, so it suits both themes. */
  wave: (t: number) => `rgba(${t < 0.5 ? "36,132,240" : "255,110,40"},${Math.abs(2 * t - 1) ** 1.2})`,
};
export type Ramp = keyof typeof RAMPS;

export interface Colouring {
  ramp: Ramp;
  scale: Interval;
}

const SHADES = 256;
const shades = new Map<Ramp, Uint32Array>();

function canvasOf(width: number, height: number): CanvasRenderingContext2D {
  const canvas = Object.assign(document.createElement("canvas"), { width, height });
  return canvas.getContext("2d", { willReadFrequently: true })!;
}

function shadesOf(ramp: Ramp): Uint32Array {
  if (!shades.has(ramp)) {
    const context = canvasOf(SHADES, 1);
    for (const k of range(SHADES)) {
      context.fillStyle = RAMPS[ramp](k / (SHADES - 1));
      context.fillRect(k, 0, 1, 1);
    }
    shades.set(ramp, new Uint32Array(context.getImageData(0, 0, SHADES, 1).data.buffer));
  }
  return shades.get(ramp)!;
}

/** Gives the picture as a data URL. It is clear where a value is NaN. */
export function imageOf(
  values: Float64Array,
  columns: number,
  { ramp, scale: [low, high] }: Colouring,
): string {
  const rows = values.length / columns;
  const context = canvasOf(columns, rows);
  const colours = shadesOf(ramp);
  const image = new ImageData(columns, rows);
  const pixels = new Uint32Array(image.data.buffer);
  values.forEach((value, k) => {
    const shade = Math.round((SHADES - 1) * Math.max(0, Math.min(1, (value - low) / (high - low) || 0)));
    if (!Number.isNaN(value))
      pixels[(rows - 1 - Math.floor(k / columns)) * columns + (k % columns)] = colours[shade];
  });
  context.putImageData(image, 0, 0);
  return context.canvas.toDataURL();
}

export function symmetric(values: Float64Array): Interval {
  const reach = max(values, Math.abs) || 1;
  return [-reach, reach];
}

/** A field that changes sign in earnest gets two colours, and any other one run from its least to its most. */
export function colouringOf(values: Float64Array): Colouring {
  const [low = 0, high = 0] = extent(values);
  return Math.min(-low, high) > 0.05 * (high - low) || low === high
    ? { ramp: "signed", scale: symmetric(values) }
    : { ramp: "level", scale: [low, high] };
}

/** Gives the height of a picture that is 100 wide. */
export const heightOf = ({ box: [left, bottom, right, top] }: Pick<Raster, "box">) =>
  (100 * (top - bottom)) / (right - left);

interface Props extends Colouring, Pick<Raster, "box" | "columns"> {
  values: Float64Array;
  marks?: readonly Point[];
}

/** Shows a field as SVG content, 100 units wide. */
export function FieldImage({ values, box, columns, ramp, scale: [low, high], marks = [] }: Props) {
  const image = useMemo(
    () => imageOf(values, columns, { ramp, scale: [low, high] }),
    [values, columns, ramp, low, high],
  );
  const radius = Math.min(1.3, 9 / Math.sqrt(marks.length));
  const unit = 100 / (box[2] - box[0]);
  return (
    <>
      {/* It shows where the field has no value. */}
      <rect x={0.2} y={0.2} width={99.6} height={heightOf({ box }) - 0.4} fill="#7d86a366" />
      <image href={image} width={100} height={heightOf({ box })} preserveAspectRatio="none" />
      {marks.map(([x, y], k) => (
        <circle
          key={k}
          cx={unit * (x - box[0])}
          cy={unit * (box[3] - y)}
          r={radius}
          fill="#fff"
          stroke="#111"
          strokeWidth={0.45 * radius}
        />
      ))}
    </>
  );
}
