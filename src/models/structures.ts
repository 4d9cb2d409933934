/** This module holds the constrained vectors and matrices, with the transforms of Stan's reference manual. */
import { int, real, variable, vector, type Int, type Real, type Vector } from "../kernel/index.ts";
import { gapFrom, withGaps } from "./bounded.ts";
import { part } from "./indexing.ts";
import { transposed, upTo, zeros } from "./library/algebra.ts";
import * as is from "./library/properties.ts";
import { log1pExp, logAddExp, logInvLogit, tanh } from "./library/special.ts";
import { lowering } from "./lowering.ts";
import { each, eachIndex, fixed, realAt, sumOver, type Value } from "./value.ts";

export type Add = (logJacobian: Real) => void;

/**
 * This is a vector or matrix whose elements are tied to each other. Each rises with its own coordinate, given those
 * before.
 */
export interface Structure {
  /** Says whether the element at an index, counted from 0, has a coordinate of its own. */
  isFree(index: number[], sizes: number[]): boolean;
  /** Says whether that coordinate is the logarithm or the logit of something. */
  isLogarithmic(index: number[]): boolean;
  coordinates(sizes: number[]): number;
  /** Says why no parameter can have these sizes, if none can. */
  sizeFault?(sizes: number[]): string | false;
  fill(out: Value, u: Vector, add: Add): void;
  test: is.Property;
}

/** This stands for the log of an empty sum, since WGSL has no infinity. */
const LOG_ZERO = -1e38;

const notEmpty = (what: string) => (sizes: number[]) =>
  sizes.includes(0) && `${what} needs at least one element.`;

function increasing(positive: boolean): Structure {
  return {
    isFree: () => true,
    isLogarithmic: ([i]) => positive || i > 0,
    coordinates: ([size]) => size,
    fill(out, u, add) {
      const last = variable(real(0));
      const logLast = variable(real(LOG_ZERO));
      each(out.dims[0], (i) => {
        const gap = i.ge(positive ? 0 : 1);
        const logGap = gap.select(u.at(i), 0);
        last.increment(gap.select(logGap.exp(), u.at(i)));
        if (positive) logLast.update((before) => logAddExp(before, logGap));
        out.set!([i], withGaps(last.get(), positive ? { lower: gapFrom(0, () => logLast.get()) } : {}));
        add(logGap);
      });
    },
    test: positive ? is.positiveOrdered : is.ordered,
  };
}

/** The stick-breaking is centred, so that zeros give equal shares. */
const simplex: Structure = {
  isFree: ([i], [size]) => i < size - 1,
  isLogarithmic: () => true,
  coordinates: ([size]) => size - 1,
  sizeFault: notEmpty("A simplex"),
  fill(out, u, add) {
    const breaks = out.dims[0].max - 1;
    const logRest = variable(real(0));
    const logTaken = variable(real(LOG_ZERO));
    const share = (log: Real, logOthers: () => Real) =>
      withGaps(log.exp(), {
        lower: gapFrom(0, () => log),
        upper: breaks > 0 ? gapFrom(1, logOthers) : undefined,
      });
    each(fixed(breaks), (k) => {
      const z = u.at(k).sub(int(breaks).sub(k).toReal().log());
      const logShare = logRest.get().add(logInvLogit(z));
      logRest.increment(logInvLogit(z.neg()));
      out.set!(
        [k],
        share(logShare, () => logAddExp(logTaken.get(), logRest.get())),
      );
      logTaken.update((before) => logAddExp(before, logShare));
      add(logShare.add(logInvLogit(z.neg())));
    });
    out.set!(
      [int(breaks)],
      share(logRest.get(), () => logTaken.get()),
    );
  },
  test: is.simplex,
};

/** Each row is a unit vector, made from partial correlations. */
const correlationFactor: Structure = {
  isFree: ([i, j]) => j < i,
  isLogarithmic: () => true,
  coordinates: ([size]) => (size * (size - 1)) / 2,
  test: is.correlationFactor,
  fill(out, u, add) {
    const [size] = out.dims;
    eachIndex(out.dims, (index) => out.set!(index, real(0)));
    each(size, (i) => {
      const logRest = variable(real(0));
      each(upTo(i, size), (j) => {
        const z = u.at(i.mul(i.sub(1)).div(2).add(j));
        const logSech = z.add(Math.LN2).sub(log1pExp(z.mul(2)));
        out.set!([i, j], tanh(z).mul(logRest.get().exp()));
        add(logRest.get().add(logSech.mul(2)));
        logRest.increment(logSech);
      });
      out.set!([i, i], logRest.get().exp());
    });
  },
};

/** The diagonal is the exponential of its coordinates, and what lies below it is free. */
const covarianceFactor: Structure = {
  isFree: ([i, j]) => j <= i,
  isLogarithmic: ([i, j]) => i === j,
  coordinates: ([rows, columns]) => (columns * (columns + 1)) / 2 + (rows - columns) * columns,
  sizeFault: ([rows, columns]) => rows < columns && "A Cholesky factor cannot have more columns than rows.",
  fill(out, u, add) {
    const [rows, columns] = out.dims;
    eachIndex(out.dims, (index) => out.set!(index, real(0)));
    each(rows, (i) => {
      const width = i.min(columns.n);
      const first = triangle(width).add(i.sub(width).mul(columns.n));
      each(upTo(width, columns), (j) => out.set!([i, j], u.at(first.add(j))));
    });
    each(columns, (j) => {
      const log = u.at(triangle(j).add(j));
      out.set!([j, j], log.exp());
      add(log);
    });
  },
  test: is.choleskyFactor,
};

const triangle = (n: Int) => n.mul(n.add(1)).div(2);

/** Makes L Lᵀ from a structure for L. The Jacobian of that product is a power of each element of L's diagonal. */
function gramOf(factor: Structure, unitDiagonal: boolean, test: is.Property): Structure {
  return {
    ...factor,
    test,
    fill(out, u, add) {
      const [size] = out.dims;
      const lower = zeros("matrix", out.dims);
      factor.fill(lower, u, add);
      each(size, (i) => {
        const entry = (j: Int) =>
          sumOver(upTo(j.add(1), size), (k) => realAt(lower, i, k).mul(realAt(lower, j, k)));
        each(upTo(i, size), (j) => {
          const x = entry(j);
          out.set!([i, j], x);
          out.set!([j, i], x);
        });
        out.set!([i, i], unitDiagonal ? real(1) : entry(i));
        const rest = size.n.sub(i).toReal();
        const log = realAt(lower, i, i).log();
        add(unitDiagonal ? rest.sub(1).mul(log) : rest.mul(log).add(Math.LN2));
      });
    },
  };
}

/** The coordinates' length is given a density of its own, which leaves their direction uniform. */
const unitVector: Structure = {
  isFree: () => true,
  isLogarithmic: () => false,
  coordinates: ([size]) => size,
  sizeFault: notEmpty("A unit vector"),
  fill(out, u, add) {
    const square = sumOver(out.dims[0], (i) => u.at(i).square());
    lowering().require(square.gt(0), "A unit vector has no direction where all its coordinates are 0.");
    each(out.dims[0], (i) => out.set!([i], u.at(i).div(square.sqrt())));
    add(square.mul(-0.5));
  },
  test: is.unitVector,
};

/** Writes a combination of Helmert's contrasts, which are orthonormal. Contrast k sets element k + 1 against those before. */
function helmert(length: number, weight: (k: Int) => Real, write: (i: Int, x: Real) => void): void {
  const later = variable(real(0));
  each(fixed(length - 1), (step) => {
    const k = int(length - 2).sub(step);
    const n = k.add(1).toReal();
    const scaled = weight(k).div(n.mul(n.add(1)).sqrt());
    write(k.add(1), later.get().sub(scaled.mul(n)));
    later.increment(scaled);
  });
  write(int(0), later.get());
}

const zeroSumVector: Structure = {
  isFree: simplex.isFree,
  isLogarithmic: () => false,
  coordinates: simplex.coordinates,
  sizeFault: notEmpty("A sum_to_zero_vector"),
  fill: (out, u) =>
    helmert(
      out.dims[0].max,
      (k) => u.at(k),
      (i, x) => out.set!([i], x),
    ),
  test: is.zeroSum,
};

const zeroSumMatrix: Structure = {
  isFree: ([i, j], [rows, columns]) => i < rows - 1 && j < columns - 1,
  isLogarithmic: () => false,
  coordinates: ([rows, columns]) => (rows - 1) * (columns - 1),
  sizeFault: notEmpty("A sum_to_zero_matrix"),
  fill(out, u) {
    const [rows, columns] = out.dims.map(({ max }) => max);
    // For a matrix, Stan negates the contrasts and puts their first element last.
    const rotated = (i: Int, length: number) => i.add(length - 1).mod(length);
    const half = zeros("matrix", out.dims);
    each(fixed(columns - 1), (j) =>
      helmert(
        rows,
        (k) => u.at(k.mul(columns - 1).add(j)),
        (i, x) => half.set!([rotated(i, rows), j], x),
      ),
    );
    each(fixed(rows), (i) =>
      helmert(
        columns,
        (k) => realAt(half, i, k),
        (j, x) => out.set!([i, rotated(j, columns)], x),
      ),
    );
  },
  test(x, holds) {
    for (const lines of [x, transposed(x)]) each(lines.dims[0], (i) => is.zeroSum(part(lines, i), holds));
  },
};

/** Each row is a simplex if `axis` is 1, and each column if it is 0. */
function stochastic(axis: 0 | 1): Structure {
  const byLines = (x: Value): Value =>
    axis === 1 ? x : { ...transposed(x), set: (index, element) => x.set!(index.toReversed(), element) };
  return {
    isFree: (index, sizes) => index[axis] < sizes[axis] - 1,
    isLogarithmic: () => true,
    coordinates: (sizes) => (sizes[axis] - 1) * sizes[1 - axis],
    sizeFault: (sizes) => simplex.sizeFault!([sizes[axis]]),
    fill(out, u, add) {
      const lines = byLines(out);
      const [count, length] = lines.dims.map(({ max }) => max);
      each(lines.dims[0], (i) => {
        const own = vector(length - 1, (k) =>
          u.at(axis === 1 ? i.mul(length - 1).add(k) : k.mul(count).add(i)),
        );
        simplex.fill(part(lines, i), own, add);
      });
    },
    test: (x, holds) =>
      each(x.dims[1 - axis], (i) =>
        is.simplex(part(byLines(x), i), (condition) =>
          holds(condition, `a simplex in each ${axis === 1 ? "row" : "column"}`),
        ),
      ),
  };
}

export const STRUCTURES = {
  ordered: increasing(false),
  positive_ordered: increasing(true),
  simplex,
  unit_vector: unitVector,
  sum_to_zero_vector: zeroSumVector,
  sum_to_zero_matrix: zeroSumMatrix,
  row_stochastic_matrix: stochastic(1),
  column_stochastic_matrix: stochastic(0),
  cholesky_factor_corr: correlationFactor,
  cholesky_factor_cov: covarianceFactor,
  corr_matrix: gramOf(correlationFactor, true, is.correlation),
  cov_matrix: gramOf(covarianceFactor, false, is.covariance),
};
