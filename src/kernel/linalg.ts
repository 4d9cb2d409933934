/** Small dense linear algebra inside kernels. */
import { forEach, loop, loopWhile, sum, variable } from "./control.ts";
import { bool, int, real, type Bool, type Int, type Real, type RealLike } from "./values.ts";
import { Matrix, forEachCell, local, matrix, type Store, type Vector } from "./vectors.ts";

/** Visits `results` indices whose bodies each sum `terms` terms, dividing whichever is longer among a team. */
const widest = (results: number, terms: number) => (terms > 8 * results ? loop : forEach);

/** Writes the mean of the rows of `points`. */
export function meanOf(points: Matrix, mean: Store): void {
  widest(points.columns, points.rows)(points.columns, (j) =>
    mean.set(j, points.column(j).sum().div(points.rows)),
  );
}

/** Writes the mean outer product of the rows of `left` with those of `right`. */
export function secondMomentOf(left: Matrix, right: Matrix, out: Store): void {
  const n = right.columns;
  widest(out.length, left.rows)(out.length, (flat) =>
    out.set(
      flat,
      left
        .column(flat.div(n))
        .dot(right.column(flat.mod(n)))
        .div(left.rows),
    ),
  );
}

/** A variance this far below the coordinate's own is float32 round-off. */
const RANK_TOLERANCE = 1e-12;

/**
 * Writes the lower-triangular L for which LLᵀ = AᵀA, and says whether it has full rank. Where it has not, a column is
 * zero, so L is always finite. Gram–Schmidt on A, unlike Cholesky on AᵀA, does not square the condition number.
 */
export function factorGram(a: Matrix, factor: Store): Bool {
  const { rows: count, columns: n } = a;
  const residuals = local(n * count);
  const variances = local(n);
  const residual = (j: Int) => residuals.row(j, count);
  const each = widest(n, count);
  forEachCell(n, count, (j, k, flat) => residuals.set(flat, a.at(k, j)));
  each(n, (j) => variances.set(j, residual(j).squaredNorm()));
  factor.fill(0);

  const fullRank = variable(bool(true));
  loop(n, (j) => {
    const pivot = residual(j).squaredNorm();
    const sound = pivot.isFinite().and(pivot.gt(variances.at(j).mul(RANK_TOLERANCE)));
    const norm = sound.select(pivot, 1).sqrt();
    fullRank.set(fullRank.get().and(sound));
    factor.set(j.mul(n + 1), sound.select(norm, 0));
    each([j.add(1), n], (i) => {
      const overlap = sound.select(residual(i).dot(residual(j)).div(norm), 0);
      factor.set(i.mul(n).add(j), overlap);
      residual(i).assign(residual(i).sub(residual(j).scale(overlap.div(norm))));
    });
  });
  return fullRank.get();
}

/** The rows of `points` less `mean`, each times the root of its weight. Their Gram matrix is a covariance. */
export const deviations = (
  points: Matrix,
  mean: Vector,
  rootWeight: (k: Int) => RealLike = () => points.rows ** -0.5,
) => new Matrix(points.rows, points.columns, (k, j) => points.at(k, j).sub(mean.at(j)).mul(rootWeight(k)));

export const scaledIdentity = (n: number, scale: number) =>
  new Matrix(n, n, (i, j) => i.eq(j).select(scale, 0));

/** Overwrites a symmetric matrix with its Cholesky factor, which is of use only if every pivot was above `least`. */
export function cholesky(values: Store, n: number, least: RealLike = 0): Bool {
  const l = matrix(values, n);
  const reduced = (i: Int, j: Int) => l.at(i, j).sub(sum(j, (k) => l.at(i, k).mul(l.at(j, k))));
  const definite = variable(bool(true));
  loopWhile(
    n,
    () => definite.get(),
    (j) => {
      const pivot = reduced(j, j);
      definite.set(pivot.isFinite().and(pivot.gt(real(least))));
      const root = definite.get().select(pivot, 1).sqrt();
      values.set(j.mul(n + 1), root);
      forEach([j.add(1), n], (i) => {
        values.set(i.mul(n).add(j), reduced(i, j).div(root));
        values.set(j.mul(n).add(i), 0);
      });
    },
  );
  return definite.get();
}

/** Of a triangular matrix with a positive diagonal. */
export const logDeterminant = (l: Matrix) => sum(l.rows, (i) => l.at(i, i).log());

/** L⁻¹b, for lower-triangular L. */
export function solveLower(l: Matrix, b: Vector): Store {
  const x = b.stored();
  loop(x.length, (i) =>
    x.set(
      i,
      x
        .at(i)
        .sub(sum(i, (k) => l.at(i, k).mul(x.at(k))))
        .div(l.at(i, i)),
    ),
  );
  return x;
}

/** L⁻ᵀb, for lower-triangular L. */
export function solveLowerTransposed(l: Matrix, b: Vector): Store {
  const x = b.stored();
  loop(x.length, (step) => {
    const i = int(x.length - 1).sub(step);
    x.set(
      i,
      x
        .at(i)
        .sub(sum([i.add(1), x.length], (k) => l.at(k, i).mul(x.at(k))))
        .div(l.at(i, i)),
    );
  });
  return x;
}

/** left · middle · rightᵀ. Two small products cost far less than one with the Kronecker matrix. */
export function sandwich(
  left: Matrix,
  middle: Matrix,
  right: Matrix,
  write: (flat: Int, value: Real) => void,
) {
  const partial = local(middle.rows * right.rows);
  forEachCell(right.rows, middle.rows, (j, i, flat) => partial.set(flat, middle.row(i).dot(right.row(j))));
  forEachCell(left.rows, right.rows, (i, j, flat) =>
    write(flat, left.row(i).dot(partial.row(j, middle.rows))),
  );
}
