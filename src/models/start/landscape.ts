/** A log density as the host explores it, in float64, before sampling begins. */
import { tabulate } from "../../numerics/arrays.ts";

export interface Point {
  x: Float64Array;
  /** −∞ where the density is zero or undefined. */
  value: number;
  /** How many of the conditions on the density fail. */
  faults: number;
  gradient: Float64Array;
}

export interface Landscape {
  names: string[];
  /** Operations in one evaluation. */
  work: number;
  at(x: Float64Array): Point;
  /** Whether each coordinate is the logarithm or the logit of something. */
  logarithmic: boolean[];
  /** Numbers that may mark the edges of the support. */
  landmarks: number[];
}

/** A point is outside the support unless its value and its gradient are both finite. */
export function pointOf(x: Float64Array, value: number, gradient: Float64Array, faults = 0): Point {
  const inside = faults === 0 && Number.isFinite(value) && gradient.every(Number.isFinite);
  return { x, value: inside ? value : -Infinity, faults, gradient };
}

export const moved = (x: Float64Array, t: number, direction: ArrayLike<number>) =>
  x.map((xi, i) => xi + t * direction[i]);

export const axis = (dim: number, i: number) => tabulate(dim, (j) => Number(i === j));

export const isInside = ({ value }: Point) => value > -Infinity;
