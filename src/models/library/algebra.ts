/** This module holds products, factors and reductions of vectors and matrices. */
import { int, real, variable, type Bool, type Int, type Real } from "../../kernel/index.ts";
import { constantOf, fail, lowering, type Size } from "../lowering.ts";
import {
  allocated,
  arrayRank,
  capacityOf,
  container,
  copied,
  copyInto,
  each,
  eachIndex,
  elementwise,
  fixed,
  keepingGaps,
  lengthOf,
  RANKS,
  realAt,
  sameSize,
  stored,
  sumOf,
  sumOver,
  toReal,
  typeName,
  zeros as zerosOf,
  type Base,
  type Value,
} from "../value.ts";
import { choleskyBelow, choleskyDiagonal, type Factorisation } from "../../kernel/lib/linalg.ts";

/** Gives the first `n` of `size`, where `n` is a loop's index. */
export const upTo = (n: Int, { max }: Size): Size => ({ n, max });

export function transposed(x: Value): Value {
  if (arrayRank(x) > 0 || RANKS[x.base] === 0)
    fail(`Only a vector or a matrix can be transposed, not ${typeName(x)}.`);
  const base = x.base === "vector" ? "row_vector" : x.base === "row_vector" ? "vector" : "matrix";
  return { base, dims: x.dims.toReversed(), plain: x.plain, at: (index) => x.at(index.toReversed()) };
}

const PRODUCTS: Record<string, Base | undefined> = {
  "matrix matrix": "matrix",
  "matrix vector": "vector",
  "row_vector matrix": "row_vector",
  "row_vector vector": "real",
  "vector row_vector": "matrix",
};

/** From this size on, a product of matrices is worked out at once. */
const MIN_LARGE_SIDE = 16;

/** Both factors are laid out so that the sums, and their adjoints, run along memory. */
function largeProduct(a: Value, b: Value): Value {
  const rows = copied(a);
  const columns = copied(transposed(b));
  const result = allocated({ base: "matrix", dims: [a.dims[0], b.dims[1]] });
  lowering().dense(capacityOf([...a.dims, b.dims[1]]), () =>
    eachIndex(result.dims, ([i, j]) =>
      result.set!(
        [i, j],
        sumOver(b.dims[0], (k) => realAt(rows, i, k).mul(realAt(columns, j, k))),
      ),
    ),
  );
  return result;
}

export function product(left: Value, right: Value): Value {
  const base = arrayRank(left) + arrayRank(right) === 0 && PRODUCTS[`${left.base} ${right.base}`];
  if (!base)
    fail(
      `${typeName(left)} * ${typeName(right)} is not a matrix product. Use .* element by element, or transpose one with '.`,
    );
  const rows = left.base === "row_vector" ? [] : [left.dims[0]];
  const columns = right.base === "vector" ? [] : [right.dims.at(-1)!];
  const a = columns.length > 0 ? stored(left) : left;
  const b = rows.length > 0 ? stored(right) : right;
  if (a.base === "vector")
    return container(base, [...rows, ...columns], (i, j) => realAt(a, i).mul(realAt(b, j)));
  sameSize(a.dims.at(-1)!, b.dims[0], "The columns and the rows of a product");
  if (base === "matrix" && Math.min(...[...a.dims, ...b.dims].map(({ max }) => max)) >= MIN_LARGE_SIDE)
    return largeProduct(a, b);
  return container(base, [...rows, ...columns], (...index) =>
    sumOver(b.dims[0], (k) =>
      realAt(a, ...index.slice(0, rows.length), k).mul(realAt(b, k, ...index.slice(rows.length))),
    ),
  );
}

export const dot = (a: Value, b: Value) =>
  sumOf(elementwise([a, b], "The two sides of a dot product", (x, y) => x.mul(y)));

export const zeros = (base: Base, dims: Size[]) => zerosOf({ base, dims });

/** Gives a copy that may be overwritten. */
export function working(x: Value): Value {
  const result = zeros(x.base, x.dims);
  copyInto(result, x);
  return result;
}

export function squareSize(a: Value): Size {
  sameSize(a.dims[0], a.dims[1], "The rows and the columns of this matrix");
  return a.dims[0];
}

export const shorterSide = ({ dims: [rows, columns] }: Value): Size => {
  const max = Math.min(rows.max, columns.max);
  return [rows, columns].every(({ n }) => constantOf(n) !== undefined)
    ? fixed(max)
    : { n: rows.n.min(columns.n), max };
};

const requireDefinite = (condition: Bool) =>
  lowering().require(condition, "This matrix is not positive definite.");

/** Reads only the lower triangle. `positive` is told whether each pivot is. */
export function cholesky(a: Value, positive = requireDefinite): Value {
  const size = squareSize(a);
  const factor = zeros("matrix", a.dims);
  const factorisation: Factorisation = {
    input: (i, j) => realAt(a, i, j),
    factor: (i, j) => realAt(factor, i, j),
    set: (i, j, value) => factor.set!([i, j], value),
    sumBefore: (j, term) => sumOver(upTo(j, size), term),

    root(pivot) {
      positive(pivot.gt(0));
      return pivot.sqrt();
    },
  };
  lowering().dense(size.max ** 3 / 6, () =>
    each(size, (i) => {
      each(upTo(i, size), (j) => choleskyBelow(factorisation, i, j));
      choleskyDiagonal(factorisation, i);
    }),
  );
  return factor;
}

/** Gives L⁻¹ b, for a lower triangular L. Each column of a matrix is solved for in turn. */
export function forwardSolve(factor: Value, b: Value): Value {
  const [size, ...columns] = b.dims;
  sameSize(squareSize(factor), size, "The matrix and the vector");
  // The solution is held column by column, so that the sums run along memory.
  const x = columns.length > 0 ? zeros("matrix", [...columns, size]) : zeros("vector", [size]);
  lowering().dense((size.max * capacityOf(b.dims)) / 2, () =>
    eachIndex(columns, (column) =>
      each(size, (i) => {
        const known = sumOver(upTo(i, size), (k) => realAt(factor, i, k).mul(realAt(x, ...column, k)));
        x.set!(
          [...column, i],
          realAt(b, i, ...column)
            .sub(known)
            .div(realAt(factor, i, i)),
        );
      }),
    ),
  );
  return columns.length > 0 ? transposed(x) : x;
}

export function folded(x: Value, initial: number, step: (result: Real, element: Real) => Real): Real {
  const result = variable(real(initial));
  eachIndex(x.dims, (index) => result.update((value) => step(value, toReal(x.at(index)))));
  return result.get();
}

export function logSumExp(values: Value): Real {
  const x = stored(values);
  // The shift cancels, so it needs no derivative.
  const shift = folded(x, -1e38, (max, element) => max.max(element.stopGradient()));
  return sumOf(x, (element) => element.sub(shift).exp())
    .log()
    .add(shift);
}

export function logSoftmax(values: Value): Value {
  const x = stored(values);
  const total = logSumExp(x);
  return elementwise([x], "", (element) => element.sub(total));
}

export function mean(x: Value): Real {
  lowering().insist(lengthOf(x), 1, 2 ** 31 - 1, () => "There is no mean of nothing. Check the size.");
  return sumOf(x).div(lengthOf(x).toReal());
}

export function variance(values: Value): Real {
  const x = stored(values);
  const centre = mean(x);
  return sumOf(x, (element) => element.sub(centre).square()).div(lengthOf(x).sub(1).max(1).toReal());
}

export function cumulativeSum(x: Value): Value {
  const result = allocated(x);
  const total = variable(real(0));
  each(x.dims[0], (i) => {
    total.increment(realAt(x, i));
    result.set!([i], total.get());
  });
  return result;
}

/** Joins values along a dimension. */
export function joined(parts: Value[], axis: number, base: Base): Value {
  const [first] = parts;
  for (const other of parts)
    first.dims.forEach((size, k) => k !== axis && sameSize(size, other.dims[k], "The parts"));
  const n = parts.reduce((total, { dims }) => total.add(dims[axis].n), int(0));
  const max = parts.reduce((total, { dims }) => total + dims[axis].max, 0);
  const [result, seal] = keepingGaps(allocated({ base, dims: first.dims.with(axis, { n, max }) }));
  let offset = int(0);
  for (const piece of parts) {
    eachIndex(piece.dims, (index) => result.set!(index.with(axis, index[axis].add(offset)), piece.at(index)));
    offset = offset.add(piece.dims[axis].n);
  }
  seal();
  return result;
}

/** Gives the same elements, with a dimension of length 1 put in. */
export const widened = (x: Value, axis: number): Value => ({
  base: x.base,
  dims: x.dims.toSpliced(axis, 0, { n: int(1), max: 1 }),
  at: (index) => x.at(index.toSpliced(axis, 1)),
});

export const squaredDistance = (a: Value, b: Value) =>
  sumOf(elementwise([a, b], "The two points", (x, y) => x.sub(y).square()));

/** Takes a vector as one column, and a row vector as one row. */
export function asMatrix(x: Value): Value {
  if (arrayRank(x) > 0 || RANKS[x.base] === 0) fail(`This must be a vector or a matrix, not ${typeName(x)}.`);
  return x.base === "matrix" ? x : { ...widened(x, Number(x.base === "vector")), base: "matrix" };
}
