/** This module describes what the page can draw of a posterior, as geometry. A new target needs no drawing code. */
import { tabulate } from "../numerics/arrays.ts";
import type { Grid } from "../pde/device/cosine-field.ts";
import type { Point, Site } from "../pde/device/sensors.ts";

export type Box = readonly [left: number, bottom: number, right: number, top: number];
export const UNIT_SQUARE: Box = [0, 0, 1, 1];

/** A raster is pixels that fill a box. Their values go row by row from the bottom, with NaN where there is nothing. */
export interface Raster {
  box: Box;
  columns: number;
  rows: number;
}

export function pixelCentres({ box: [left, bottom, right, top], columns, rows }: Raster): Grid {
  return {
    xs: tabulate(columns, (i) => left + ((right - left) * (i + 0.5)) / columns),
    ys: tabulate(rows, (j) => bottom + ((top - bottom) * (j + 0.5)) / rows),
  };
}

export function pixelsOf(raster: Raster): Point[] {
  const { xs, ys } = pixelCentres(raster);
  return Array.from(ys).flatMap((y) => Array.from(xs, (x): Point => [x, y]));
}

export interface Field extends Raster {
  name: string;
  truth: Float64Array;
  of(x: ArrayLike<number>): Float64Array;
  /** Each picture costs a solve. */
  solved?: boolean;
  marks?: { name: string; points: readonly Point[] };
}

/** A posterior over curves is drawn from this, against what is known of them. */
export interface Curve {
  name: string;
  axes: [x: string, y: string];
  x: Float64Array;
  predict(x: ArrayLike<number>): Float64Array;
  /** Each prediction costs a solve. */
  solved?: boolean;
  /** This says what the prediction is the sum of. */
  parts?(x: ArrayLike<number>): Float64Array[];
  truth?: Float64Array;
  /** The data are at the curve's own `x`, unless they have others. */
  data?: { x?: ArrayLike<number>; y: ArrayLike<number>; noise?: ArrayLike<number>; bars?: boolean };
}

/** This is the physics at the truth, to lie under the sketch of the set-up. */
export interface TruthField {
  field?: Raster & {
    name: string;
    values: Float64Array;
    /** With this imaginary part, the field is a wave in time. */
    quadrature?: Float64Array;
  };
  truth?: Point[];
  /** Gives the line that one walker has in place of the truth's. */
  lineOf?(x: ArrayLike<number>): Point[];
}

export interface Boundary {
  points: Point[];
  /** A boundary has a given value, a given flux, no flux, or an exchange with the outside. */
  kind: "held" | "driven" | "sealed" | "open";
  label?: string;
}

/** This is the experiment, as far as it is known without solving anything. */
export interface SensorLayout {
  box: Box;
  boundaries: Boundary[];
  sources?: Point[];
  axes?: [x: string, y: string];
  sensors: readonly Site[];
  /** Where a sensor is drawn, and the site nearest to a point. */
  pointOf(site: Site): Point;
  siteAt(point: Point): Site;
}

const clamp = (x: number, low: number, high: number) => Math.max(low, Math.min(high, x));

/** The sensors may be anywhere in the box. */
export const anywhereIn = (box: Box): Pick<SensorLayout, "box" | "pointOf" | "siteAt"> => ({
  box,
  pointOf: ([x, y]) => [x, y],
  siteAt: ([x, y]) => [clamp(x, box[0], box[2]), clamp(y, box[1], box[3])],
});

/** The sensors are times, drawn along the bottom of the box. */
export const alongTheBottom = (box: Box): Pick<SensorLayout, "box" | "pointOf" | "siteAt"> => ({
  box,
  pointOf: ([t]) => [t, box[1]],
  siteAt: ([t]) => [clamp(t, box[0], box[2])],
});

/** Gives the sides of a box, each as a boundary's points. */
export function sidesOf([left, bottom, right, top]: Box): Record<
  "left" | "bottom" | "right" | "top",
  Point[]
> {
  const corners: Point[] = [
    [left, bottom],
    [right, bottom],
    [right, top],
    [left, top],
  ];
  const side = (k: number) => [corners[k], corners[(k + 1) % 4]];
  return { bottom: side(0), right: side(1), top: side(2), left: side(3) };
}
