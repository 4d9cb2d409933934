/** This module holds the singular value decomposition, and the generalised inverse. */
import { real, type Int } from "../../kernel/index.ts";
import { detached } from "../flat-arguments.ts";
import { requireFloat64 } from "../precision.ts";
import { tupleOf } from "../tuples.ts";
import { container, copied, elementwise, realAt, stored, type Value } from "../value.ts";
import { folded, product, transposed } from "./algebra.ts";
import { qr, symmetricEigen } from "./decompositions.ts";
import { binary } from "./operators.ts";
import { of, type Functions } from "./overload.ts";
import { withSlope } from "./special.ts";

interface Factors {
  left(): Value;
  values(): Value;
  right(): Value;
}

/**
 * With A = QR, the eigenvalues of [0 R; Rᵀ 0] are the singular values and their negatives (Golub and Kahan 1965). That
 * keeps the digits which AᵀA would lose.
 */
function svd(a: Value): Factors {
  requireFloat64("takes singular values");
  if (a.dims[0].max < a.dims[1].max) {
    const { left, values, right } = svd(transposed(a));
    return { left: right, values, right: left };
  }
  const { q, r } = qr(a, true);
  const [size] = r.dims;
  const both = { n: size.n.mul(2), max: 2 * size.max };
  const eigen = symmetricEigen(
    copied(
      container("matrix", [both, both], (i, j) => {
        const [row, column] = [i.min(j), i.max(j).sub(size.n)];
        return row
          .lt(size.n)
          .and(column.ge(0))
          .select(realAt(r, row.min(size.n.sub(1)), column.max(0)), 0);
      }),
    ),
  );
  const fromTop = (k: Int) => both.n.sub(1).sub(k);
  // Where singular values are 0, the halves of the eigenvectors have to be made orthonormal.
  const half = (second: number) => {
    const vectors = eigen.vectors();
    return qr(
      container("matrix", r.dims, (i, k) => vectors.at([i.add(size.n.mul(second)), fromTop(k)])),
      true,
    ).q();
  };
  return {
    left: () => copied(product(q(), half(0))),
    right: () => copied(half(1)),
    values() {
      const values = eigen.values();
      return copied(container("vector", [size], (k) => realAt(values, fromTop(k)).abs()));
    },
  };
}

/** Singular values below this share of the largest count as 0. */
const RANK_TOLERANCE = 1e-12;

/** The derivative is that of Golub and Pereyra (1973), which holds for repeated singular values too. */
function generalisedInverse(given: Value): Value {
  const a = stored(given);
  const held = detached(a);
  const factors = svd(held);
  const [values, right] = [factors.values(), factors.right()];
  const least = folded(values, 0, (max, x) => max.max(x)).mul(RANK_TOLERANCE);
  const times = (...matrices: Value[]) => matrices.reduce((left, next) => copied(product(left, next)));
  const scaled = container("matrix", right.dims, (i, k) => {
    const kept = realAt(values, k).gt(least);
    return kept.select(realAt(right, i, k).div(kept.select(realAt(values, k), 1)), 0);
  });
  const g = times(scaled, transposed(factors.left()));
  const change = elementwise([a], "", (x) => withSlope(real(0), real(1), x));
  const outer = times(g, transposed(g), transposed(change));
  const inner = times(transposed(change), transposed(g), g);
  const added = binary("+", g, binary("+", outer, inner));
  const removed = [times(g, change, g), times(outer, held, g), times(g, held, inner)];
  return copied(removed.reduce((total, term) => binary("-", total, term), added));
}

export const SINGULAR_VALUES: Functions = {
  singular_values: of(["matrix"], (a) => svd(a).values()),
  svd_U: of(["matrix"], (a) => svd(a).left()),
  svd_V: of(["matrix"], (a) => svd(a).right()),
  svd: of(["matrix"], (a) => {
    const { left, values, right } = svd(a);
    return tupleOf([left(), values(), right()]);
  }),
  generalized_inverse: of(["matrix"], generalisedInverse),
};
