/** This module holds the functions of matrices: diagonals, quadratic forms, inverses and division. */
import { real } from "../../kernel/index.ts";
import {
  broadcast,
  changingSize,
  container,
  elementwise,
  isScalar,
  realAt,
  sameSize,
  stored,
  sumOver,
  type Value,
} from "../value.ts";
import { asMatrix, dot, forwardSolve, product, shorterSide, squareSize, transposed } from "./algebra.ts";
import { giving, of, type Functions } from "./overload.ts";
import { having, symmetric } from "./properties.ts";
import {
  backSolve,
  checkedCholesky,
  choleskySolve,
  determinant,
  identity,
  leftDivide,
  logAbsDeterminant,
  logDiagonal,
  rightDivide,
  solve,
} from "./solvers.ts";

function scaledMatrix(m: Value, scales: Value, axes: number[]): Value {
  const factors = stored(scales);
  for (const axis of axes) sameSize(m.dims[axis], factors.dims[0], "The matrix and the vector");
  return container("matrix", m.dims, (...index) =>
    axes.reduce((x, axis) => x.mul(realAt(factors, index[axis])), realAt(m, ...index)),
  );
}

function gram(m: Value): Value {
  const x = stored(m);
  return product(x, transposed(x));
}

const trace = (m: Value) => sumOver(squareSize(m), (i) => realAt(m, i, i));

/** Gives Bᵀ A B. */
function quadraticForm(a: Value, given: Value): Value {
  squareSize(a);
  const b = stored(given);
  return product(transposed(b), product(a, b));
}

function symmetricQuadraticForm(a: Value, b: Value): Value {
  const form = quadraticForm(having(symmetric, a, "The first argument of quad_form_sym"), b);
  if (isScalar(form)) return form;
  const x = stored(form);
  return elementwise([x, transposed(x)], "", (p, q) => p.add(q).mul(0.5));
}

const solveDefinite = (a: Value, b: Value) => choleskySolve(checkedCholesky(a), b);
const inverseFromFactor = (factor: Value) => gram(transposed(forwardSolve(factor, identity(factor.dims[0]))));

export const MATRICES: Functions = {
  transpose: of(["container"], transposed),
  diagonal: of(["matrix"], (m) => container("vector", [shorterSide(m)], (i) => m.at([i, i]))),
  diag_matrix: of(["vector"], (v) => {
    const x = stored(v);
    return container("matrix", [x.dims[0], x.dims[0]], (i, j) => i.eq(j).select(realAt(x, i), 0));
  }),
  add_diag: of(["matrix", "any"], (m, d) => {
    const extra = broadcast(
      [container("vector", [shorterSide(m)], () => real(0)), stored(d)],
      "The matrix and its diagonal",
    );
    const diagonal = container("vector", extra.dims, (i) => extra.at([i])[1]);
    return container("matrix", m.dims, (i, j) =>
      realAt(m, i, j).add(i.eq(j).select(realAt(diagonal, i.min(j)), 0)),
    );
  }),
  diag_pre_multiply: of(["vector", "matrix"], (v, m) => scaledMatrix(m, v, [0])),
  diag_post_multiply: of(["matrix", "vector"], (m, v) => scaledMatrix(m, v, [1])),
  quad_form_diag: of(["matrix", "vector"], (m, v) => scaledMatrix(m, v, [0, 1])),
  crossprod: of(["matrix"], (m) => gram(transposed(m))),
  tcrossprod: of(["matrix"], gram),
  multiply_lower_tri_self_transpose: of(["matrix"], (m) =>
    gram(container("matrix", m.dims, (i, j) => j.le(i).select(realAt(m, i, j), 0))),
  ),
  identity_matrix: of(["int"], (n) => identity(changingSize(n))),
  symmetrize_from_lower_tri: of(["matrix"], (m) => {
    const size = squareSize(m);
    return container("matrix", [size, size], (i, j) => m.at([i.max(j), i.min(j)]));
  }),
  trace: giving(["matrix"], trace),
  trace_dot: giving(["matrix", "matrix"], (a, b) => dot(a, transposed(b))),
  quad_form: of(["matrix", "container"], quadraticForm),
  quad_form_sym: of(["matrix", "container"], symmetricQuadraticForm),
  trace_quad_form: giving(["matrix", "container"], (a, b) => trace(quadraticForm(a, asMatrix(b)))),
  trace_gen_quad_form: giving(["matrix", "matrix", "matrix"], (d, a, b) =>
    trace(product(d, quadraticForm(a, b))),
  ),

  cholesky_decompose: of(["matrix"], (m) => checkedCholesky(m)),
  determinant: giving(["matrix"], determinant),
  log_determinant: giving(["matrix"], logAbsDeterminant),
  log_determinant_spd: giving(["matrix"], (m) => logDiagonal(checkedCholesky(m)).mul(2)),
  inverse: of(["matrix"], (m) => solve(m, identity(squareSize(m)))),
  inverse_spd: of(["matrix"], (m) => inverseFromFactor(checkedCholesky(m))),
  chol2inv: of(["matrix"], (m) => inverseFromFactor(stored(m))),
  mdivide_left: of(["matrix", "container"], (a, b) => leftDivide(a, b)),
  mdivide_left_spd: of(["matrix", "container"], (a, b) => leftDivide(a, b, solveDefinite)),
  mdivide_left_tri_low: of(["matrix", "container"], (a, b) => leftDivide(a, b, forwardSolve)),
  mdivide_right: of(["container", "matrix"], (b, a) => rightDivide(b, a)),
  mdivide_right_spd: of(["container", "matrix"], (b, a) => rightDivide(b, a, solveDefinite)),
  mdivide_right_tri_low: of(["container", "matrix"], (b, a) => rightDivide(b, a, backSolve)),
};
