/** Coefficients that depend on the solution. */
import type { Vector } from "../../../numerics/algebra/vectors.ts";
import { mean, tabulate } from "../../../numerics/arrays.ts";

export interface Law {
  conductivity(cell: number, u: number): number;
  /** Where the conductivity is κ(x)·λ(u) with λ(0) = 1, this is λ. */
  relative?(u: number): number;
}

export const separable = (kappa: Vector, relative: (u: number) => number): Law => ({
  conductivity: (cell, u) => kappa[cell] * relative(u),
  relative,
});

/** `u` is the solution on each cell. */
export const conductivities = (law: Law, u: Vector) => u.map((value, cell) => law.conductivity(cell, value));

export const haverkamp = (A: number, B: number, gamma: number) => (u: number) =>
  A / (A + (Math.abs(u) / B) ** gamma);

export const exponential = (alpha: number) => (u: number) => Math.exp(alpha * u);

export const vanGenuchten = (alpha: number, n: number) => (u: number) => {
  const s = alpha * Math.abs(u);
  const m = 1 - 1 / n;
  return (1 - s ** (n - 1) * (1 + s ** n) ** -m) ** 2 / (1 + s ** n) ** (m / 2);
};

/** Gives κ/(1 + u)^l, with an exponent that follows κ and has the given mean. */
export function powerLaw(kappa: Vector, exponent: number): Law {
  const scale = exponent / mean(kappa);
  return { conductivity: (cell, u) => (u > -1 ? kappa[cell] / (1 + u) ** (scale * kappa[cell]) : NaN) };
}

/** e^{2au}(κ + (e^{a|u|} − 1)κᵀ): the mirror image of the medium opens as the soil wets. */
export function twoMedia(kappa: Vector, a: number): Law {
  const n = Math.sqrt(kappa.length);
  const mirrored = tabulate(kappa.length, (cell) => kappa[(cell % n) * n + Math.floor(cell / n)]);
  return {
    conductivity: (cell, u) =>
      Math.exp(2 * a * u) * (kappa[cell] + Math.expm1(a * Math.abs(u)) * mirrored[cell]),
  };
}
