/**
 * Coefficients are given at the centres of n × n cells. Those of high contrast stand in for fields that papers show
 * only as pictures.
 */
import type { Vector } from "../../numerics/algebra/vectors.ts";
import { tabulate } from "../../numerics/arrays.ts";
import { atCells } from "./core/grid.ts";

const { abs, cos, floor, PI, sin } = Math;
const between = (x: number, low: number, high: number) => x >= low && x <= high;

const binary = (n: number, contrast: number, inside: (x: number, y: number) => boolean) =>
  atCells(n, (x, y) => (inside(x, y) ? contrast : 1));

/** Gives the test problem of Hou and Wu (1997), whose `amplitude` is 1.8. */
export const periodic = (n: number, period: number, amplitude = 1.8) =>
  atCells(n, (x, y) => {
    const X = (2 * PI * x) / period;
    const Y = (2 * PI * y) / period;
    return (2 + amplitude * sin(X)) / (2 + amplitude * cos(Y)) + (2 + sin(Y)) / (2 + amplitude * sin(X));
  });

/** Gives the smooth example of Cheung et al. (2020). */
export const ripples = (n: number) =>
  atCells(
    n,
    (x, y) => (2 + sin(11 * PI * x) * sin(13 * PI * y)) / (1.4 + cos(12 * PI * x) * cos(7 * PI * y)),
  );

function inChannel(x: number, y: number): boolean {
  const i = floor(64 * x);
  const j = floor(64 * y) % 16;
  return (
    (j === 5 && between(i, 3, 60)) ||
    (between(j, 9, 10) && between(i, 11, 52)) ||
    (between(j, 13, 14) && between(i % 16, 7, 8))
  );
}

/** Gives straight channels and inclusions. With `inset` they keep an eighth away from the boundary. */
export const channels = (n: number, contrast: number, inset = false) =>
  binary(n, contrast, (x, y) => inChannel(x, y) && (!inset || Math.max(abs(x - 0.5), abs(y - 0.5)) < 3 / 8));

/** Gives four winding channels, with inclusions between them. */
export const meanders = (n: number, contrast: number) =>
  binary(n, contrast, (x, y) =>
    [0, 1, 2, 3].some(
      (j) =>
        (abs(y - (0.17 + 0.22 * j) - 0.04 * sin(2 * PI * (1.5 * x + 0.3 * j))) < 0.016 &&
          x > 0.08 &&
          x < 0.92) ||
        (j < 3 &&
          abs(y - (0.28 + 0.22 * j)) < 0.02 &&
          [0, 1, 2, 3, 4].some((i) => abs(x - (0.14 + 0.18 * i)) < 0.02)),
    ),
  );

/** Gives two bars and an inclusion in every ten cells. */
export const bars = (n: number, contrast: number) =>
  tabulate(n * n, (cell) => {
    const i = cell % n;
    const j = floor(cell / n);
    const bar = j % 5 === 2 && between(i, 12, n - 13) && between(j, 10, n - 11);
    return bar || (between(i % 10, 4, 5) && between(j % 10, 4, 5)) ? contrast : 1;
  });

export const LAYERED_CONTRAST = 4.9;

/** Gives dipping layers, cut by a fault. */
export const layered = (n: number, contrast = LAYERED_CONTRAST) =>
  atCells(n, (x, y) => {
    const layer = floor(10 * (1 - y + 0.15 * x + 0.04 * sin(2 * PI * x) + (x > 0.6 ? 0.08 : 0)));
    return (1 + 0.3 * layer + 0.6 * (layer % 2)) ** (Math.log(contrast) / Math.log(LAYERED_CONTRAST));
  });

/** The exponential of a field, stretched to run from 1 to `contrast`. */
export function stretched(field: Vector, contrast: number): Vector {
  const low = field.reduce((a, b) => Math.min(a, b));
  const high = field.reduce((a, b) => Math.max(a, b));
  return field.map((value) => contrast ** ((value - low) / (high - low || 1)));
}

/** Makes a medium from a square picture whose marked pixels conduct. */
export function painted(n: number, contrast: number, pixels: Uint8Array): Vector {
  const side = Math.sqrt(pixels.length);
  return binary(n, contrast, (x, y) => pixels[floor(side * y) * side + floor(side * x)] === 1);
}
