/** This module holds Gaussian random fields on n × n cells. */
import FFT from "fft.js";
import { symmetricEigen } from "../../numerics/algebra/eigen.ts";
import { combine, range, type Vector } from "../../numerics/algebra/vectors.ts";
import { tabulate } from "../../numerics/arrays.ts";
import { atCells } from "./core/grid.ts";

/** Each takes a distance in correlation lengths. */
export const KERNELS = {
  gaussian: (d: number) => Math.exp(-d * d),
  exponential: (d: number) => Math.exp(-Math.abs(d)),
};

export interface Covariance {
  variance: number;
  lengths: [x: number, y: number];
  kernel?: keyof typeof KERNELS;
}

export interface Expansion {
  /** The largest comes first. */
  values: number[];
  /** Each has the square root of its eigenvalue in it. */
  modes: Vector[];
}

/** The covariance must be a product of one along x and one along y. Of tied modes, the one smoother in x comes first. */
export function karhunenLoeve(
  n: number,
  { variance, lengths, kernel = "gaussian" }: Covariance,
  terms: number,
): Expansion {
  const line = (length: number) => symmetricEigen(n, (i, j) => KERNELS[kernel]((i - j) / n / length) / n);
  const x = line(lengths[0]);
  const y = lengths[1] === lengths[0] ? x : line(lengths[1]);
  const max = Math.min(n, terms);
  const pairs = range(max * max)
    .map((k) => [Math.floor(k / max), k % max])
    .map(([i, j]) => ({ i, j, value: Math.max(0, variance * (x.values[i] * y.values[j])) }))
    .sort((a, b) => b.value - a.value)
    .slice(0, terms);
  return {
    values: pairs.map(({ value }) => value),
    modes: pairs.map(({ i, j, value }) => {
      const scale = n * Math.sqrt(value) * Math.sign(x.vectors[i][0] * y.vectors[j][0] || 1);
      return tabulate(n * n, (cell) => scale * x.vectors[i][cell % n] * y.vectors[j][Math.floor(cell / n)]);
    }),
  };
}

export const logNormal = (median: Vector, { modes }: Expansion, coefficients: ArrayLike<number>) =>
  combine(modes, coefficients).map((exponent, cell) => median[cell] * Math.exp(exponent));

/**
 * A periodic square twice as wide as ours has this many points a side. It is fixed, so that every grid samples the same
 * field.
 */
const TORUS = 256;

/** Transforms interleaved complex numbers in two dimensions and in place. */
function fourier(data: Vector): Vector {
  const fft = new FFT(TORUS);
  const line = new Float64Array(2 * TORUS);
  for (let pass = 0; pass < 2; pass++) {
    const rows = data.slice();
    for (let j = 0; j < TORUS; j++) {
      fft.transform(line, rows.subarray(2 * j * TORUS, 2 * (j + 1) * TORUS));
      for (let k = 0; k < 2 * TORUS; k++) data[2 * ((k >> 1) * TORUS + j) + (k & 1)] = line[k];
    }
  }
  return data;
}

/** Draws a field with unit variance and the spherical covariance, by circulant embedding. The lengths are at most 1. */
export function sphericalField(n: number, [lx, ly]: [number, number], normal: () => number): Vector {
  const lag = (k: number) => (2 * Math.min(k, TORUS - k)) / TORUS;
  const spectrum = fourier(
    tabulate(2 * TORUS ** 2, (k) => {
      const d = Math.hypot(lag((k >> 1) % TORUS) / lx, lag(Math.floor(k / 2 / TORUS)) / ly);
      return k & 1 || d >= 1 ? 0 : 1 - 1.5 * d + 0.5 * d ** 3;
    }),
  );
  const field = fourier(
    tabulate(spectrum.length, (k) => (Math.sqrt(Math.max(0, spectrum[k & ~1])) * normal()) / TORUS),
  );
  return atCells(n, (x, y) => field[2 * (Math.floor((y * TORUS) / 2) * TORUS + Math.floor((x * TORUS) / 2))]);
}
