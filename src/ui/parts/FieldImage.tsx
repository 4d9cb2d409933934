import { interpolateCividis, interpolateRdBu } from "d3-scale-chromatic";
import { useMemo } from "react";
import type { Point } from "../../pde/sensors.ts";
import type { Interval } from "../pictures/density.ts";

export const RAMPS = { signed: (t: number) => interpolateRdBu(1 - t), positive: interpolateCividis };
export type Ramp = keyof typeof RAMPS;

interface Props {
  values: Float64Array;
  side: number;
  ramp: Ramp;
  scale: Interval;
  marks?: readonly Point[];
}

function imageOf({ values, side, ramp, scale: [low, high] }: Props): string {
  const canvas = document.createElement("canvas");
  canvas.width = canvas.height = side;
  const context = canvas.getContext("2d", { willReadFrequently: true })!;
  values.forEach((value, k) => {
    context.fillStyle = RAMPS[ramp](Math.max(0, Math.min(1, (value - low) / (high - low) || 0)));
    context.fillRect(k % side, side - 1 - Math.floor(k / side), 1, 1);
  });
  return canvas.toDataURL();
}

/** A field on the unit square, as SVG content 100 units a side. */
export function FieldImage({ values, side, ramp, scale: [low, high], marks = [] }: Props) {
  const image = useMemo(
    () => imageOf({ values, side, ramp, scale: [low, high] }),
    [values, side, ramp, low, high],
  );
  const radius = Math.min(1.3, 9 / Math.sqrt(marks.length));
  return (
    <>
      <image href={image} width={100} height={100} />
      {marks.map(([x, y], k) => (
        <circle
          key={k}
          cx={100 * x}
          cy={100 - 100 * y}
          r={radius}
          fill="#fff"
          stroke="#111"
          strokeWidth={0.45 * radius}
        />
      ))}
    </>
  );
}

export function symmetric(values: Float64Array): Interval {
  const reach = Math.max(...values.map(Math.abs));
  return [-reach, reach];
}
