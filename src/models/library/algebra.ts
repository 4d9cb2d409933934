/** Products, factors and reductions of vectors and matrices. */
import { int, real, variable, type Int, type Real } from "../../kernel/index.ts";
import { fail, pass, type Size } from "../pass.ts";
import {
  RANKS,
  allocated,
  arrayRank,
  container,
  copyInto,
  each,
  eachIndex,
  elementwise,
  lengthOf,
  realAt,
  sameSize,
  stored,
  sumOf,
  sumOver,
  toReal,
  typeName,
  type Base,
  type Value,
} from "../value.ts";

/** The first `n` of `size`, where `n` is a loop's index. */
export const upTo = (n: Int, { most }: Size): Size => ({ n, most });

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

export function product(left: Value, right: Value): Value {
  const base = arrayRank(left) + arrayRank(right) === 0 && PRODUCTS[`${left.base} ${right.base}`];
  if (!base)
    fail(
      `${typeName(left)} * ${typeName(right)} is not a matrix product. Use .* element by element, or transpose one with '.`,
    );
  const [rows, columns] = [
    left.base === "row_vector" ? [] : [left.dims[0]],
    right.base === "vector" ? [] : [right.dims.at(-1)!],
  ];
  const [a, b] = [columns.length > 0 ? stored(left) : left, rows.length > 0 ? stored(right) : right];
  if (a.base === "vector")
    return container(base, [...rows, ...columns], (i, j) => realAt(a, i).mul(realAt(b, j)));
  sameSize(a.dims.at(-1)!, b.dims[0], "The columns and the rows of a product");
  return container(base, [...rows, ...columns], (...index) =>
    sumOver(b.dims[0], (k) =>
      realAt(a, ...index.slice(0, rows.length), k).mul(realAt(b, k, ...index.slice(rows.length))),
    ),
  );
}

export const dot = (a: Value, b: Value) =>
  sumOf(elementwise([a, b], "The two sides of a dot product", (x, y) => x.mul(y)));

export function zeros(base: Base, dims: Size[]): Value {
  const result = allocated({ base, dims });
  copyInto(
    result,
    container(base, dims, () => real(0)),
  );
  return result;
}

export function squareSize(a: Value): Size {
  sameSize(a.dims[0], a.dims[1], "The rows and the columns of this matrix");
  return a.dims[0];
}

export function cholesky(a: Value): Value {
  const size = squareSize(a);
  const factor = zeros("matrix", a.dims);
  each(size, (i) => {
    const remainder = (j: Int) =>
      realAt(a, i, j).sub(sumOver(upTo(j, size), (k) => realAt(factor, i, k).mul(realAt(factor, j, k))));
    each(upTo(i, size), (j) => factor.set!([i, j], remainder(j).div(realAt(factor, j, j))));
    const pivot = remainder(i);
    pass().require(pivot.gt(0), "This matrix is not positive definite.");
    factor.set!([i, i], pivot.sqrt());
  });
  return factor;
}

/** L⁻¹ b, for a lower triangular L. */
export function forwardSolve(factor: Value, b: Value): Value {
  const [size] = b.dims;
  sameSize(squareSize(factor), size, "The matrix and the vector");
  const x = zeros("vector", b.dims);
  each(size, (i) => {
    const known = sumOver(upTo(i, size), (k) => realAt(factor, i, k).mul(realAt(x, k)));
    x.set!(
      [i],
      realAt(b, i)
        .sub(known)
        .div(realAt(factor, i, i)),
    );
  });
  return x;
}

export function folded(x: Value, initial: number, step: (result: Real, element: Real) => Real): Real {
  const result = variable(real(initial));
  eachIndex(x.dims, (index) => result.update((value) => step(value, toReal(x.at(index)))));
  return result.get();
}

export function logSumExp(values: Value): Real {
  const x = stored(values);
  // The shift cancels, so it needs no derivative.
  const shift = folded(x, -1e38, (most, element) => most.max(element.held()));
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
  pass().insist(lengthOf(x), 1, 2 ** 31 - 1, () => "There is no mean of nothing. Check the size.");
  return sumOf(x).div(lengthOf(x).toReal());
}

export function variance(values: Value): Real {
  const x = stored(values);
  const centre = mean(x);
  return sumOf(x, (element) => element.sub(centre).square()).div(lengthOf(x).sub(1).max(1).toReal());
}

export function cumulativeSum(x: Value): Value {
  const [result, total] = [allocated(x), variable(real(0))];
  each(x.dims[0], (i) => {
    total.increment(realAt(x, i));
    result.set!([i], total.get());
  });
  return result;
}

/** Values one after another along a dimension. */
export function joined(parts: Value[], axis: number, base: Base): Value {
  const [first] = parts;
  for (const other of parts)
    first.dims.forEach((size, k) => k !== axis && sameSize(size, other.dims[k], "The parts"));
  const n = parts.reduce((total, { dims }) => total.add(dims[axis].n), int(0));
  const result = allocated({
    base,
    dims: first.dims.with(axis, { n, most: parts.reduce((total, { dims }) => total + dims[axis].most, 0) }),
  });
  let offset = int(0);
  for (const piece of parts) {
    eachIndex(piece.dims, (index) => result.set!(index.with(axis, index[axis].add(offset)), piece.at(index)));
    offset = offset.add(piece.dims[axis].n);
  }
  return result;
}

/** The same elements, with a dimension of length 1 put in. */
export const widened = (x: Value, axis: number): Value => ({
  base: x.base,
  dims: x.dims.toSpliced(axis, 0, { n: int(1), most: 1 }),
  at: (index) => x.at(index.toSpliced(axis, 1)),
});
