import { range } from "d3-array";
import {
  singleThread,
  forEach,
  hostFunction,
  local,
  loop,
  matrix,
  real,
  table,
  vector,
  type Int,
  type Real,
  type Store,
  type Vector,
} from "../../kernel/index.ts";
import { smolyak } from "../../numerics/sparse-grid.ts";
import type { Level } from "../../targets/levels.ts";

/** The grid fills this many prior standard deviations to each side. */
export const REACH = 2.5;

export interface Sloped extends Level {
  /** Writes Jᵀ`weights`, where J is the Jacobian of the residuals, which are `at` x. */
  pullBack(x: Vector, at: Vector, weights: Vector, out: Store): void;
  /** A value with its gradient costs this many solves. */
  solves: number;
}

/**
 * Gives the polynomial through a level's residuals on a sparse grid. Interpolating the density instead would make it
 * negative.
 */
export function interpolant({ name, write }: Level, dim: number, count: number, order: number): Sloped {
  const solve = hostFunction(dim, count, write);
  const { terms } = smolyak(dim, order, (t) => solve(t.map((value) => REACH * value)));
  const width = 2 ** order + 1;
  const coefficients = matrix(table(terms.flatMap((term) => Array.from(term.coefficients))), count);
  // Each term has `order` factors. The spare ones are the first coordinate's T₀.
  const slots = table(
    terms.flatMap(({ degrees }) =>
      range(order).map((m) => (degrees[m] ? degrees[m][0] * width + degrees[m][1] : 0)),
    ),
  );
  const slotsOf = (term: Int) => range(order).map((m) => slots.at(term.mul(order).add(m)).toInt());
  const product = (factors: Real[]) => factors.reduce((a, b) => a.mul(b), real(1));

  function chebyshev(x: Vector): Record<"values" | "slopes", Store> {
    const values = local(dim * width);
    const slopes = local(dim * width);
    forEach(dim, (j) => {
      const t = x.at(j).div(REACH);
      const first = [real(1), t];
      const second = [real(0), real(1)];
      for (const kind of [first, second])
        while (kind.length < width) kind.push(t.mul(2).mul(kind.at(-1)!).sub(kind.at(-2)!));
      first.forEach((value, k) => values.set(j.mul(width).add(k), value));
      second.forEach((value, k) => slopes.set(j.mul(width).add(k), value.mul(k / REACH)));
    });
    return { values, slopes };
  }

  return {
    name,
    solves: 0,
    write(x, out) {
      const { values } = chebyshev(x);
      const basis = vector(terms.length, (term) =>
        product(slotsOf(term).map((slot) => values.at(slot))),
      ).stored();
      out.assign(coefficients.transposed().times(basis));
    },
    pullBack(x, _, weights, out) {
      const { values, slopes } = chebyshev(x);
      const strengths = coefficients.times(weights).stored();
      out.fill(0);
      singleThread(() =>
        loop(terms.length, (term) => {
          const own = slotsOf(term);
          own.forEach((slot, m) => {
            const factors = own.map((each, k) => (k === m ? slopes : values).at(each));
            out.increment(slot.div(width), product(factors).mul(strengths.at(term)));
          });
        }),
      );
    },
  };
}
