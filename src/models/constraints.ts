/** This module says how each declared type is made from unconstrained coordinates, and how a value is tested against it. */
import { bool, real, unchecked, type Bool, type Int, type Real, type Vector } from "../kernel/index.ts";
import { isPositive, logOf, minus, withGaps } from "./bounded.ts";
import { part } from "./indexing.ts";
import { invLogit, logInvLogit } from "./library/special.ts";
import { constantOf, fail, lowering } from "./lowering.ts";
import { STRUCTURES, type Add, type Structure } from "./structures.ts";
import type { Declaration } from "./syntax/ast.ts";
import {
  RANKS,
  allocated,
  broadcast,
  eachIndex,
  flatIndex,
  isScalar,
  keepingGaps,
  realAt,
  scalar,
  toReal,
  type Base,
  type Shape,
  type Value,
} from "./value.ts";

export type Bounds = Partial<Record<keyof Declaration["bounds"], Value>>;

export interface Type {
  base: Base;
  /** This says how many sizes it may be given. One size makes a matrix square. */
  sizes: number[];
  structure?: Structure;
  /** It cannot be a parameter, and this is what to do instead. */
  instead?: string;
}

export const TYPES: Record<string, Type> = {
  int: { base: "int", sizes: [0], instead: "Sum it out with log_sum_exp or log_mix." },
  real: { base: "real", sizes: [0] },
  vector: { base: "vector", sizes: [1] },
  row_vector: { base: "row_vector", sizes: [1] },
  matrix: { base: "matrix", sizes: [2] },
  ordered: { base: "vector", sizes: [1], structure: STRUCTURES.ordered },
  positive_ordered: { base: "vector", sizes: [1], structure: STRUCTURES.positive_ordered },
  simplex: { base: "vector", sizes: [1], structure: STRUCTURES.simplex },
  unit_vector: { base: "vector", sizes: [1], structure: STRUCTURES.unit_vector },
  sum_to_zero_vector: { base: "vector", sizes: [1], structure: STRUCTURES.sum_to_zero_vector },
  sum_to_zero_matrix: { base: "matrix", sizes: [2], structure: STRUCTURES.sum_to_zero_matrix },
  row_stochastic_matrix: { base: "matrix", sizes: [2], structure: STRUCTURES.row_stochastic_matrix },
  column_stochastic_matrix: { base: "matrix", sizes: [2], structure: STRUCTURES.column_stochastic_matrix },
  cholesky_factor_corr: { base: "matrix", sizes: [1], structure: STRUCTURES.cholesky_factor_corr },
  cholesky_factor_cov: { base: "matrix", sizes: [1, 2], structure: STRUCTURES.cholesky_factor_cov },
  corr_matrix: { base: "matrix", sizes: [1], structure: STRUCTURES.corr_matrix },
  cov_matrix: { base: "matrix", sizes: [1], structure: STRUCTURES.cov_matrix },
};

/** Gives the bounds at one element. An infinite one is no bound. */
function boundsAt(x: Shape, bounds: Bounds, index: Int[]): Partial<Record<keyof Bounds, Real>> {
  const entries = Object.entries(bounds).map(([key, bound]) => {
    // In an array of tuples, one bound serves every tuple.
    const skipped = Math.max(0, x.dims.length - bound.dims.length);
    const own = { base: x.base, dims: x.dims.slice(skipped), at: () => real(0) };
    const [, limit] = broadcast([own, bound], "A variable and its bound").at(index.slice(skipped));
    return [key, toReal(limit)] as const;
  });
  return Object.fromEntries(entries.filter(([, limit]) => Math.abs(constantOf(limit) ?? 0) !== Infinity));
}

function bounded(u: Real, { lower, upper, offset, multiplier }: ReturnType<typeof boundsAt>, add: Add): Real {
  if (lower && upper) {
    const width = minus(upper, lower);
    lowering().require(isPositive(width), "The lower bound must be below the upper one.");
    const logWidth = unchecked(() => logOf(width));
    const [logBelow, logAbove] = [logInvLogit(u), logInvLogit(u.neg())];
    add(logWidth.add(logBelow).add(logAbove));
    // The value is measured from the nearer end, so that no digits are lost there.
    const inset = width.mul(invLogit(u.abs().neg()));
    return withGaps(u.lt(0).select(lower.add(inset), upper.sub(inset)), {
      lower: { bound: lower, log: () => logWidth.add(logBelow) },
      upper: { bound: upper, log: () => logWidth.add(logAbove) },
    });
  }
  if (lower ?? upper) {
    const logGap = lower ? u : u.neg();
    add(logGap);
    return lower
      ? withGaps(lower.add(logGap.exp()), { lower: { bound: lower, log: () => logGap } })
      : withGaps(upper!.sub(logGap.exp()), { upper: { bound: upper!, log: () => logGap } });
  }
  if (multiplier) add(multiplier.log());
  return u.mul(multiplier ?? 1).add(offset ?? 0);
}

/** Serves where the data make some of a container's bounds infinite, so that each element needs its own transform. */
function partlyBounded(u: Real, { lower, upper }: ReturnType<typeof boundsAt>, add: Add): Real {
  const [hasLower, hasUpper] = [lower, upper].map((bound) => bound?.isFinite() ?? bool(false));
  const both = hasLower.and(hasUpper);
  const cases = [
    [both, { lower: both.select(lower ?? 0, 0), upper: both.select(upper ?? 1, 1) }],
    [hasLower.and(hasUpper.not()), { lower: hasLower.select(lower ?? 0, 0) }],
    [hasUpper.and(hasLower.not()), { upper: hasUpper.select(upper ?? 0, 0) }],
  ] as const;
  return cases.reduce((x, [applies, ends]) => {
    const value = bounded(applies.select(u, 0), ends, (term) => add(applies.select(term, 0)));
    return applies.select(value, x);
  }, u);
}

const outerDims = ({ base, dims }: Value) => dims.slice(0, dims.length - RANKS[base]);

/** Makes a parameter from its coordinates `u`, and adds the log of the Jacobian. */
export function constrained(type: Type, bounds: Bounds, u: Vector, shape: Shape, add: Add): Value {
  const declared = (index: Int[]) => boundsAt(shape, bounds, index);
  if (isScalar(shape)) return scalar(bounded(u.at(0), declared([]), add));
  const [value, seal] = keepingGaps(allocated(shape), { declared });
  fill(type, bounds, u, value, add);
  seal();
  return value;
}

function fill({ structure }: Type, bounds: Bounds, u: Vector, out: Value, add: Add): void {
  if (!structure) {
    const open = [bounds.lower, bounds.upper].some(
      (bound) => bound && !isScalar(bound) && bound.known?.some((x) => Math.abs(x) === Infinity),
    );
    const transform = open ? partlyBounded : bounded;
    return eachIndex(out.dims, (index) =>
      out.set!(index, transform(u.at(flatIndex(out.dims, index)), boundsAt(out, bounds, index), add)),
    );
  }
  const outer = outerDims(out);
  const sizes = out.dims.slice(outer.length).map(({ max }) => max);
  const fault = structure.sizeFault?.(sizes);
  if (fault) fail(fault);
  const width = structure.coordinates(sizes);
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
  if (structure) eachIndex(outerDims(x), (index) => structure.test(part(x, ...index), holds));
  if (!bounds.lower && !bounds.upper) return;
  eachIndex(x.dims, (index) => {
    const { lower, upper } = boundsAt(x, bounds, index);
    const element = realAt(x, ...index);
    if (lower) holds(element.ge(lower), "at least its lower bound");
    if (upper) holds(element.le(upper), "at most its upper bound");
  });
}
