import { total } from "./arrays.ts";

export const EULER = 0.5772156649015329;

/** Gives J₀(x), J₁(x) and on until they are negligible, by Miller's downward recurrence. x must be positive. */
export function besselJ(x: number): number[] {
  const top = 2 * Math.ceil(x / 2 + 3 * Math.cbrt(x) + 10);
  const values = Array.from({ length: top + 2 }, (_, n): number => (n === top ? 1e-150 : 0));
  for (let n = top; n > 0; n--) values[n - 1] = ((2 * n) / x) * values[n] - values[n + 1];
  const norm = 2 * total(top / 2 + 1, (k) => values[2 * k]) - values[0];
  return values.map((value) => value / norm);
}

/**
 * Gives J₀, J₁, and the entire functions R₀ and R₁ that are left of Y₀ and Y₁ without their singularities: Y₀ = (2/π)
 * J₀ ln x + R₀ and Y₁ = (2/π)(J₁ ln x − J₀/x) + R₁. They follow from Neumann's series.
 */
export function regularBessel(x: number): number[] {
  const j = besselJ(x);
  const series = (term: (n: number) => number) =>
    total(j.length / 2 - 1, (k) => ((k % 2 === 0 ? -1 : 1) * term(2 * k + 2)) / (k + 1));
  const shift = EULER - Math.LN2;
  return [
    j[0],
    j[1],
    (2 / Math.PI) * (shift * j[0] - 2 * series((n) => j[n])),
    (2 / Math.PI) * (shift * j[1] + series((n) => j[n - 1] - j[n + 1])),
  ];
}

/**
 * Gives the modified Bessel function K, for x from 10⁻⁷ on. Its integrand dies so fast that the trapezoid rule is
 * exact.
 */
export function besselK(order: number, x: number): number {
  const h = 0.125;
  return (
    h * total(200, (k) => (k === 0 ? 0.5 : 1) * Math.exp(-x * Math.cosh(k * h)) * Math.cosh(order * k * h))
  );
}
