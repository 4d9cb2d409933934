/** Declared types: how each is made from unconstrained coordinates, and how a value is tested against it. */
import {
  int,
  real,
  unchecked,
  variable,
  type Bool,
  type Int,
  type Real,
  type Vector,
} from "../kernel/index.ts";
import { part } from "./indexing.ts";
import { upTo } from "./library/algebra.ts";
import { SIMPLEX_SLACK } from "./library/distributions.ts";
import { invLogit, log1pExp, logInvLogit, tanh } from "./library/special.ts";
import { constantOf, pass } from "./pass.ts";
import type { Declaration } from "./syntax/ast.ts";
import {
  RANKS,
  broadcast,
  each,
  eachIndex,
  fixed,
  flatIndex,
  realAt,
  sumOf,
  toReal,
  type Base,
  type Value,
} from "./value.ts";

type Add = (logJacobian: Real) => void;
export type Bounds = Partial<Record<keyof Declaration["bounds"], Value>>;

/** A vector or matrix whose elements are tied to each other. Each rises with its own coordinate, given those before. */
interface Structure {
  /** Whether the element at an index, counted from 0, has a coordinate of its own. */
  isFree(index: number[], size: number): boolean;
  coordinates(size: number): number;
  fill(out: Value, u: Vector, add: Add): void;
  test?: { words: string; check(x: Value, holds: (condition: Bool) => void): void };
}

function increasing(positive: boolean): Structure {
  return {
    isFree: () => true,
    coordinates: (size) => size,
    fill(out, u, add) {
      const last = variable(real(0));
      each(out.dims[0], (i) => {
        const gap = i.ge(positive ? 0 : 1);
        const logGap = gap.select(u.at(i), 0);
        last.increment(gap.select(logGap.exp(), u.at(i)));
        out.set!([i], last.get());
        add(logGap);
      });
    },
    test: {
      words: positive ? "positive and in rising order" : "in rising order",
      check: (x, holds) =>
        each(x.dims[0], (i) =>
          holds(realAt(x, i).ge(i.eq(0).select(positive ? 0 : -Infinity, realAt(x, i.sub(1).max(0))))),
        ),
    },
  };
}

/** Stick-breaking, centred so that zeros give equal shares. */
const simplex: Structure = {
  isFree: ([i], size) => i < size - 1,
  coordinates: (size) => size - 1,
  fill(out, u, add) {
    const breaks = out.dims[0].most - 1;
    const logRest = variable(real(0));
    each(fixed(breaks), (k) => {
      const z = u.at(k).sub(int(breaks).sub(k).toReal().log());
      const logShare = logRest.get().add(logInvLogit(z));
      out.set!([k], logShare.exp());
      logRest.increment(logInvLogit(z.neg()));
      add(logShare.add(logInvLogit(z.neg())));
    });
    out.set!([int(breaks)], logRest.get().exp());
  },
  test: {
    words: "a simplex: none negative, with sum 1",
    check(x, holds) {
      each(x.dims[0], (i) => holds(realAt(x, i).ge(0)));
      holds(sumOf(x).sub(1).abs().lt(SIMPLEX_SLACK));
    },
  },
};

/** Each row is a unit vector, made from partial correlations. */
const correlationFactor: Structure = {
  isFree: ([i, j]) => j < i,
  coordinates: (size) => (size * (size - 1)) / 2,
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

export interface Type {
  base: Base;
  /** How many sizes it may be given. One size makes a matrix square. */
  sizes: number[];
  structure?: Structure;
  /** It cannot be a parameter, and this is what to do instead. */
  instead?: string;
}

const USE_FACTOR = "Use cholesky_factor_corr and a vector of scales.";

export const TYPES: Record<string, Type> = {
  int: { base: "int", sizes: [0], instead: "Sum it out with log_sum_exp or log_mix." },
  real: { base: "real", sizes: [0] },
  vector: { base: "vector", sizes: [1] },
  row_vector: { base: "row_vector", sizes: [1] },
  matrix: { base: "matrix", sizes: [2] },
  ordered: { base: "vector", sizes: [1], structure: increasing(false) },
  positive_ordered: { base: "vector", sizes: [1], structure: increasing(true) },
  simplex: { base: "vector", sizes: [1], structure: simplex },
  cholesky_factor_corr: { base: "matrix", sizes: [1], structure: correlationFactor },
  unit_vector: { base: "vector", sizes: [1], instead: "Divide a vector by its length." },
  sum_to_zero_vector: {
    base: "vector",
    sizes: [1],
    instead: "Make the last element minus the sum of the others.",
  },
  cov_matrix: { base: "matrix", sizes: [1], instead: USE_FACTOR },
  corr_matrix: { base: "matrix", sizes: [1], instead: USE_FACTOR },
  cholesky_factor_cov: { base: "matrix", sizes: [1, 2], instead: USE_FACTOR },
};

/** The bounds at one element. An infinite one is no bound. */
function boundsAt(x: Value, bounds: Bounds, index: Int[]): Partial<Record<keyof Bounds, Real>> {
  const entries = Object.entries(bounds).map(([key, bound]) => {
    const [, limit] = broadcast([{ ...x, at: () => real(0) }, bound], "A variable and its bound").at(index);
    return [key, toReal(limit)] as const;
  });
  return Object.fromEntries(entries.filter(([, limit]) => Math.abs(constantOf(limit) ?? 0) !== Infinity));
}

function bounded(u: Real, { lower, upper, offset, multiplier }: ReturnType<typeof boundsAt>, add: Add): Real {
  if (lower && upper) {
    const width = upper.sub(lower);
    pass().require(width.gt(0), "The lower bound must be below the upper one.");
    add(
      unchecked(() => width.log())
        .add(logInvLogit(u))
        .add(logInvLogit(u.neg())),
    );
    // Measured from the nearer end, so that no digits are lost there.
    const inset = width.mul(invLogit(u.abs().neg()));
    return u.lt(0).select(lower.add(inset), upper.sub(inset));
  }
  if (lower ?? upper) {
    const logGap = lower ? u : u.neg();
    add(logGap);
    return lower ? lower.add(logGap.exp()) : upper!.sub(logGap.exp());
  }
  if (multiplier) add(multiplier.log());
  return u.mul(multiplier ?? 1).add(offset ?? 0);
}

const outerDims = ({ base, dims }: Value) => dims.slice(0, dims.length - RANKS[base]);

/** Fills `out` from its coordinates `u`, and adds the log of the Jacobian. */
export function constrain({ structure }: Type, bounds: Bounds, u: Vector, out: Value, add: Add): void {
  if (!structure)
    return eachIndex(out.dims, (index) =>
      out.set!(index, bounded(u.at(flatIndex(out.dims, index)), boundsAt(out, bounds, index), add)),
    );
  const [outer, width] = [outerDims(out), structure.coordinates(out.dims.at(-1)!.most)];
  eachIndex(outer, (index) =>
    structure.fill(part(out, ...index), u.slice(flatIndex(outer, index).mul(width), width), add),
  );
}

/** Tells `holds` of each condition that the declaration puts on `x`, with words to follow "must be". */
export function testConstraints(
  { structure }: Type,
  bounds: Bounds,
  x: Value,
  holds: (condition: Bool, words: string) => void,
): void {
  const test = structure?.test;
  if (test)
    eachIndex(outerDims(x), (index) =>
      test.check(part(x, ...index), (condition) => holds(condition, test.words)),
    );
  if (!bounds.lower && !bounds.upper) return;
  eachIndex(x.dims, (index) => {
    const [{ lower, upper }, element] = [boundsAt(x, bounds, index), realAt(x, ...index)];
    if (lower) holds(element.ge(lower), "at least its lower bound");
    if (upper) holds(element.le(upper), "at most its upper bound");
  });
}
