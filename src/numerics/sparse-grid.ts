/** This module implements Smolyak's interpolation on the nested extrema of Chebyshev polynomials, in the cube [−1, 1]ᵈ. */
import { cross, range } from "d3-array";
import { total } from "./arrays.ts";
import { reportSetUp } from "./progress.ts";

/** This is a number for each of a few coordinates. */
export type Sparse = [coordinate: number, value: number][];

/** This is a product of Chebyshev polynomials of these degrees, with a coefficient for each output. */
export interface Term {
  degrees: Sparse;
  coefficients: Float64Array;
}

export const nodeCount = (d: number, order: number) =>
  [1, 2 * d + 1, 2 * d * d + 2 * d + 1, (4 * d ** 3 + 6 * d * d + 14 * d + 3) / 3][order];

/** Yields every choice of levels, in coordinates from `first` on, that add up to at most `order`. */
function* levelsWithin(dim: number, order: number, first = 0): Generator<Sparse> {
  yield [];
  for (let j = first; j < dim && order > 0; j++)
    for (let level = 1; level <= order; level++)
      for (const rest of levelsWithin(dim, order - level, j + 1)) yield [[j, level], ...rest];
}

/**
 * Gives the coefficient of Tₖ in the Lagrange polynomial of node cos(πa) on a level, which has 2ˡ + 1 nodes, or at
 * first only 0.
 */
function weight(level: number, k: number, a: number): number {
  if (level === 0) return Number(k === 0 && a === 0.5);
  const n = 2 ** level;
  if (k > n || !Number.isInteger(a * n)) return 0;
  return (2 / n) * Math.cos(Math.PI * k * a) * (a % 1 === 0 ? 0.5 : 1) * (k % n === 0 ? 0.5 : 1);
}

/** Sums, over the choices of levels, the product of what each level adds to the one below. */
export function smolyak(
  dim: number,
  order: number,
  f: (t: Float64Array) => Float64Array,
): { terms: Term[]; nodes: number } {
  const values = new Map<string, Float64Array>();
  const terms = new Map<string, Term>();
  const valueAt = (angles: Sparse) => {
    const key = String(angles.filter(([, a]) => a !== 0.5));
    if (!values.has(key)) {
      reportSetUp("Solving on the sparse grid", values.size / nodeCount(dim, order));
      const t = new Float64Array(dim);
      for (const [j, a] of angles) t[j] = Math.sin(Math.PI * (0.5 - a));
      values.set(key, f(t));
    }
    return values.get(key)!;
  };
  for (const levels of levelsWithin(dim, order)) {
    const picks = levels.reduce<number[][]>(
      (all, [, level]) => cross(all, range(2 ** level + 1), (some, k) => [...some, k]),
      [[]],
    );
    const nodes = picks.map((pick) =>
      levels.map(([j, level], m): Sparse[number] => [j, pick[m] / 2 ** level]),
    );
    const found = nodes.map(valueAt);
    for (const pick of picks) {
      const degrees = levels.map(([j], m): Sparse[number] => [j, pick[m]]).filter(([, k]) => k > 0);
      const weights = nodes.map((node) =>
        levels.reduce(
          (product, [, level], m) =>
            product * (weight(level, pick[m], node[m][1]) - weight(level - 1, pick[m], node[m][1])),
          1,
        ),
      );
      const earlier = terms.get(String(degrees))?.coefficients ?? new Float64Array(found[0].length);
      terms.set(String(degrees), {
        degrees,
        coefficients: earlier.map((sum, i) => sum + total(nodes.length, (n) => weights[n] * found[n][i])),
      });
    }
  }
  return { terms: [...terms.values()], nodes: values.size };
}
