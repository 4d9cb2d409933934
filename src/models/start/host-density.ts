/** A log density as the host explores it, in float64, before sampling begins. */
import { tabulate } from "../../numerics/arrays.ts";

export interface Point {
  x: Float64Array;
  /** The value is −∞ where the density is zero or undefined. */
  value: number;
  /** This says how many of the conditions on the density fail. */
  faults: number;
  gradient: Float64Array;
}

export interface HostDensity {
  names: string[];
  /** One evaluation takes this many operations. */
  work: number;
  /** Where `work` is not known, this says how many evaluations a first round of searches may take. */
  budget?: number;
  at(x: Float64Array): Point;
  /** This says whether each coordinate is the logarithm or the logit of something. */
  logarithmic: boolean[];
  /** Gives the value that a logarithmic coordinate stands for. */
  constrained?(x: Float64Array, i: number): number;
  /** These are numbers that may mark the edges of the support. */
  seedPoints: number[];
  /** These are short runs of numbers from the model and its data, in which the place of a mode may be spelt out. */
  sequences?: ArrayLike<number>[];
}

/** A point is outside the support unless its value and its gradient are both finite. */
export function pointOf(x: Float64Array, value: number, gradient: Float64Array, faults = 0): Point {
  let inside = faults === 0 && Number.isFinite(value);
  for (let i = 0; inside && i < gradient.length; i++) inside = Number.isFinite(gradient[i]);
  return { x, value: inside ? value : -Infinity, faults, gradient };
}

export function moved(x: Float64Array, t: number, direction: ArrayLike<number>): Float64Array {
  const result = x.slice();
  for (let i = 0; i < x.length; i++) result[i] += t * direction[i];
  return result;
}

/** Measures the distance between two points in units of `scales`. */
export function distance(a: Float64Array, b: Float64Array, scales: Float64Array): number {
  let squared = 0;
  for (let i = 0; i < a.length; i++) squared += ((a[i] - b[i]) / scales[i]) ** 2;
  return Math.sqrt(squared);
}

export const axis = (dim: number, i: number) => tabulate(dim, (j) => Number(i === j));

export const isInside = ({ value }: Point) => value > -Infinity;
