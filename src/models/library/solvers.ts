/** This module solves linear systems, and gives inverses and determinants. */
import { loop, real, variable, type Int, type Real } from "../../kernel/index.ts";
import { fail, lowering, type Size } from "../lowering.ts";
import {
  arrayRank,
  container,
  copyInto,
  each,
  realAt,
  sameSize,
  stored,
  sumOver,
  typeName,
  type Value,
} from "../value.ts";
import { cholesky, folded, forwardSolve, squareSize, transposed, upTo, zeros } from "./algebra.ts";
import { having, symmetric } from "./properties.ts";

export const checkedCholesky = (a: Value, what = "This matrix") => cholesky(having(symmetric, a, what));

/** Gives the log of a triangular matrix's determinant. */
export const logDiagonal = (factor: Value) => sumOver(squareSize(factor), (i) => realAt(factor, i, i).log());

export const identity = (size: Size) => container("matrix", [size, size], (i, j) => i.eq(j).select(1, 0));

/** Gives U⁻¹ b, for an upper triangular U. With the unknowns in reverse order, that is a lower triangular system. */
export function backSolve(upper: Value, b: Value): Value {
  const back = (i: Int) => upper.dims[0].n.sub(1).sub(i);
  const upsideDown = (x: Value) => container(x.base, x.dims, (i, ...rest) => x.at([back(i), ...rest]));
  const lower = container("matrix", upper.dims, (i, j) => upper.at([back(i), back(j)]));
  return { ...upsideDown(forwardSolve(lower, upsideDown(b))), plain: true };
}

/** Gives (L Lᵀ)⁻¹ b. */
export const choleskySolve = (factor: Value, b: Value) =>
  backSolve(transposed(factor), forwardSolve(factor, b));

/** Factorises with partial pivoting, a column at a time. `order` says which row of `a` each row of the factors is. */
function lu(a: Value): { factors: Value; order: Value; sign: Real } {
  const size = squareSize(a);
  const factors = zeros("matrix", a.dims);
  const order = zeros("int", [size]);
  const sign = variable(real(1));
  const at = (i: Int, j: Int) => realAt(factors, i, j);
  const swap = (x: Value, first: Int[], second: Int[]) => {
    const [p, q] = [x.at(first), x.at(second)];
    x.set!(first, q);
    x.set!(second, p);
  };
  copyInto(factors, a);
  each(size, (i) => order.set!([i], i));
  const eliminate = (j: Int) => {
    each(size, (i) =>
      factors.set!([i, j], at(i, j).sub(sumOver(upTo(i.min(j), size), (k) => at(i, k).mul(at(k, j))))),
    );
    const below = (body: (i: Int) => void) => loop([j.add(1), size.n], body, size.max);
    const best = variable(j.toReal());
    below((i) => best.update((row) => at(i, j).abs().gt(at(row.toInt(), j).abs()).select(i.toReal(), row)));
    const row = best.get().toInt();
    each(size, (k) => swap(factors, [j, k], [row, k]));
    swap(order, [j], [row]);
    sign.update((before) => row.eq(j).select(before, before.neg()));
    // A singular matrix still has a determinant.
    const pivot = at(j, j).eq(0).select(1, at(j, j));
    below((i) => factors.set!([i, j], at(i, j).div(pivot)));
  };
  lowering().dense(size.max ** 3 / 3, () => each(size, eliminate));
  return { factors, order, sign: sign.get() };
}

const diagonalOf = (a: Value) => container("vector", [a.dims[0]], (i) => a.at([i, i]));

export function determinant(a: Value): Real {
  const { factors, sign } = lu(a);
  return folded(diagonalOf(factors), 1, (product, x) => product.mul(x)).mul(sign);
}

export const logAbsDeterminant = (a: Value) =>
  folded(diagonalOf(lu(a).factors), 0, (sum, x) => sum.add(x.abs().log()));

export function solve(a: Value, given: Value): Value {
  const b = stored(given);
  sameSize(a.dims[0], b.dims[0], "The two sides of a matrix division");
  const { factors, order } = lu(a);
  each(a.dims[0], (i) => lowering().require(realAt(factors, i, i).abs().gt(0), "This matrix is singular."));
  const lower = container("matrix", a.dims, (i, j) => i.eq(j).select(1, realAt(factors, i, j)));
  const permuted = container(b.base, b.dims, (i, ...rest) => b.at([order.at([i]) as Int, ...rest]));
  return backSolve(factors, forwardSolve(lower, permuted));
}

type Solver = (a: Value, b: Value) => Value;

function checkDivision(a: Value, b: Value, line: "vector" | "row_vector"): void {
  if (a.base !== "matrix" || arrayRank(a) + arrayRank(b) > 0 || (b.base !== "matrix" && b.base !== line))
    fail(
      `A ${line} or a matrix can be divided by a matrix on this side, but not ${typeName(b)} by ${typeName(a)}.`,
    );
}

/** Gives a⁻¹ b. */
export function leftDivide(a: Value, b: Value, solver: Solver = solve): Value {
  checkDivision(a, b, "vector");
  return solver(stored(a), b);
}

/** Gives b a⁻¹. The solver is handed the transposes. */
export function rightDivide(b: Value, a: Value, solver: Solver = solve): Value {
  checkDivision(a, b, "row_vector");
  return transposed(solver(transposed(stored(a)), transposed(b)));
}
