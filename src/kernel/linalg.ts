/** Small dense linear algebra inside kernels. */
import { forEach, loop, sum, variable } from "./control.ts";
import { bool, int, type Bool, type Int } from "./values.ts";
import { forEachCell, local, type Matrix, type Store, type Vector } from "./vectors.ts";

/** Visits `results` indices whose bodies each sum `terms` terms, dividing whichever is longer among a team. */
const widest = (results: number, terms: number) => (terms > 8 * results ? loop : forEach);

/** Writes the mean of the rows of `points`. */
export function meanOf(points: Matrix, mean: Store): void {
  widest(points.columns, points.rows)(points.columns, (j) =>
    mean.set(j, points.column(j).sum().div(points.rows)),
  );
}

/** Writes the mean outer product of the rows of `points`. */
export function secondMomentOf(points: Matrix, out: Store): void {
  const n = points.columns;
  widest(n * n, points.rows)(n * n, (flat) =>
    out.set(
      flat,
      points
        .column(flat.div(n))
        .dot(points.column(flat.mod(n)))
        .div(points.rows),
    ),
  );
}

/** A variance this far below the coordinate's own is float32 round-off. */
const RANK_TOLERANCE = 1e-12;

/**
 * Writes the lower-triangular L for which LLᵀ is the covariance of the rows of `points`, and says whether it has
 * full rank. Where it has not, a column is zero, so L is always finite. Gram–Schmidt on the points, unlike
 * Cholesky on their covariance, does not square the condition number.
 */
export function factorCovariance(points: Matrix, mean: Vector, factor: Store): Bool {
  const { rows: count, columns: n } = points;
  const residuals = local(n * count);
  const variances = local(n);
  const residual = (j: Int) => residuals.row(j, count);
  const each = widest(n, count);
  forEachCell(n, count, (j, k, flat) =>
    residuals.set(flat, points.at(k, j).sub(mean.at(j)).div(Math.sqrt(count))),
  );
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
