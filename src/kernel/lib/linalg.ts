/** This module holds small dense linear algebra inside kernels. */
import { range } from "d3-array";
import { tracer } from "../lang/tracer.ts";
import { forEach, loop, loopWhile, sum, variable } from "../lang/control.ts";
import { bool, int, real, type Bool, type Int, type Real, type RealLike } from "../lang/values.ts";
import { Matrix, forEachCell, local, matrix, type Store, type Vector } from "../lang/vectors.ts";

/** Visits `results` indices whose bodies each sum `terms` terms, dividing whichever is longer among a workgroup. */
const widest = (results: number, terms: number) => (terms > 8 * results ? loop : forEach);

/** Each addition waits for the last, so this many rows of a product are summed side by side. */
const ROWS_AT_ONCE = 4;
/** With fewer rows that gains nothing, or leaves a workgroup's threads idle. */
const MIN_BLOCKED_ROWS = { thread: 16, workgroup: 128 };

/** Gives the same as `a.times(x)`, to the last bit, and is quicker for a large matrix. */
export function multiplied(a: Matrix, x: Vector): Vector {
  if (a.rows < MIN_BLOCKED_ROWS[tracer().together ? "workgroup" : "thread"]) return a.times(x);
  const blocks = Math.ceil(a.rows / ROWS_AT_ONCE);
  const result = local(blocks * ROWS_AT_ONCE);
  forEach(blocks, (block) => {
    const places = range(ROWS_AT_ONCE).map((k) => block.mul(ROWS_AT_ONCE).add(k));
    const rows = places.map((i) => a.row(i.min(a.rows - 1)));
    const totals = places.map(() => variable(real(0)));
    loop(a.columns, (j) => {
      const factor = x.at(j);
      rows.forEach((row, k) => totals[k].increment(row.at(j).mul(factor)));
    });
    places.forEach((i, k) => result.set(i, totals[k].get()));
  });
  return result.slice(0, a.rows);
}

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

/** Gives the rows of `points` less `mean`, each times the root of its weight. Their Gram matrix is a covariance. */
export const deviations = (
  points: Matrix,
  mean: Vector,
  rootWeight: (k: Int) => RealLike = () => points.rows ** -0.5,
) => new Matrix(points.rows, points.columns, (k, j) => points.at(k, j).sub(mean.at(j)).mul(rootWeight(k)));

export const scaledIdentity = (n: number, scale: number) =>
  new Matrix(n, n, (i, j) => i.eq(j).select(scale, 0));

/** The storage and the loops of a Cholesky factorisation differ between a sampler's matrix and a user's. */
export interface Factorisation {
  input(i: Int, j: Int): Real;
  factor(i: Int, j: Int): Real;
  set(i: Int, j: Int, value: Real): void;
  /** Sums over the columns before `j`. */
  sumBefore(j: Int, term: (k: Int) => Real): Real;

  /** Checks a pivot, and gives its square root. */
  root(pivot: Real): Real;
}

const reduced = ({ input, factor, sumBefore }: Factorisation, i: Int, j: Int) =>
  input(i, j).sub(sumBefore(j, (k) => factor(i, k).mul(factor(j, k))));

/** Fills in diagonal entry `j` of a Cholesky factor, given the rest of its row, and returns it. */
export function choleskyDiagonal(f: Factorisation, j: Int): Real {
  const diagonal = f.root(reduced(f, j, j));
  f.set(j, j, diagonal);
  return diagonal;
}

/** Fills in an entry below the diagonal, given those to its left and row `j`. Rows or columns may be the outer loop. */
export function choleskyBelow(f: Factorisation, i: Int, j: Int, diagonal?: Real): void {
  f.set(i, j, reduced(f, i, j).div(diagonal ?? f.factor(j, j)));
}

/** Overwrites a symmetric matrix with its Cholesky factor, which is of use only if every pivot was above `minPivot`. */
export function cholesky(values: Store, n: number, minPivot: RealLike = 0): Bool {
  const l = matrix(values, n);
  const definite = variable(bool(true));
  const inPlace: Factorisation = {
    input: (i, j) => l.at(i, j),
    factor: (i, j) => l.at(i, j),
    set: (i, j, value) => values.set(i.mul(n).add(j), value),
    sumBefore: sum,

    root(pivot) {
      definite.set(pivot.isFinite().and(pivot.gt(real(minPivot))));
      return definite.get().select(pivot, 1).sqrt();
    },
  };
  loopWhile(
    n,
    () => definite.get(),
    (j) => {
      const diagonal = choleskyDiagonal(inPlace, j);
      forEach([j.add(1), n], (i) => {
        choleskyBelow(inPlace, i, j, diagonal);
        inPlace.set(j, i, real(0));
      });
    },
  );
  return definite.get();
}

/** The matrix must be triangular, with a positive diagonal. */
export const logDeterminant = (l: Matrix) => sum(l.rows, (i) => l.at(i, i).log());

/** Computes L⁻¹b, for lower-triangular L. */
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

/** Computes L⁻ᵀb, for lower-triangular L. */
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

/** Computes left · middle · rightᵀ. Two small products cost far less than one with the Kronecker matrix. */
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
