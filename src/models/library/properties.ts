/** This module tests vectors and matrices for what declarations and functions demand of them. */
import type { Bool, Real } from "../../kernel/index.ts";
import { part } from "../indexing.ts";
import { lowering } from "../lowering.ts";
import { each, realAt, stored, sumOf, type Value } from "../value.ts";
import { cholesky, squareSize, upTo } from "./algebra.ts";

/** A property tells `holds` of each of its conditions, with words to follow "must be". */
export type Property = (x: Value, holds: (condition: Bool, words: string) => void) => void;

/** Float32 cannot keep a sum closer to 1 than this. */
export const SLACK = 1e-4;

const nearOne = (x: Real) => x.sub(1).abs().lt(SLACK);

/** Gives the value, stored. The density is zero unless it has the property. */
export function having(property: Property, value: Value, what: string): Value {
  const x = stored(value);
  property(x, (condition, words) => lowering().require(condition, `${what} must be ${words}.`));
  return x;
}

const rising =
  (least: number, words: string): Property =>
  (x, holds) =>
    each(x.dims[0], (i) => holds(realAt(x, i).ge(i.eq(0).select(least, realAt(x, i.sub(1).max(0)))), words));

export const ordered = rising(-Infinity, "in rising order");
export const positiveOrdered = rising(0, "positive and in rising order");

export const simplex: Property = (x, holds) => {
  const words = "a simplex: none negative, with sum 1";
  each(x.dims[0], (i) => holds(realAt(x, i).ge(0), words));
  holds(nearOne(sumOf(x)), words);
};

export const unitVector: Property = (x, holds) => holds(nearOne(sumOf(x, (y) => y.square())), "of length 1");

export const zeroSum: Property = (x, holds) =>
  holds(
    sumOf(x)
      .abs()
      .le(
        sumOf(x, (y) => y.abs())
          .mul(SLACK)
          .add(1e-8),
      ),
    "such that it sums to zero",
  );

/** The slack is Stan's, and what float32 loses at the scale of the matrix. */
export const symmetric: Property = (x, holds) => {
  const size = squareSize(x);
  each(size, (i) =>
    each(upTo(i, size), (j) => {
      const scale = realAt(x, i, i)
        .abs()
        .add(realAt(x, j, j).abs())
        .add(realAt(x, i, j).abs());
      holds(
        realAt(x, i, j)
          .sub(realAt(x, j, i))
          .abs()
          .le(scale.mul(1e-6).add(1e-8)),
        "symmetric",
      );
    }),
  );
};

export const covariance: Property = (x, holds) => {
  symmetric(x, holds);
  cholesky(x, (condition) => holds(condition, "positive definite"));
};

export const unitDiagonal: Property = (x, holds) =>
  each(squareSize(x), (i) => holds(nearOne(realAt(x, i, i)), "1 all along its diagonal"));

export const correlation: Property = (x, holds) => {
  unitDiagonal(x, holds);
  covariance(x, holds);
};

export const lowerTriangular: Property = (x, holds) =>
  each(x.dims[1], (j) =>
    each(upTo(j.min(x.dims[0].n), x.dims[0]), (i) => holds(realAt(x, i, j).eq(0), "lower triangular")),
  );

export const choleskyFactor: Property = (x, holds) => {
  const [rows, columns] = x.dims;
  lowering().insist(columns.n, 0, rows.n, () => "A Cholesky factor cannot have more columns than rows.");
  lowerTriangular(x, holds);
  each(columns, (j) => holds(realAt(x, j, j).gt(0), "positive all along its diagonal"));
};

export const correlationFactor: Property = (x, holds) => {
  choleskyFactor(x, holds);
  each(x.dims[0], (i) => unitVector(part(x, i), (condition) => holds(condition, "of length 1 in each row")));
};
