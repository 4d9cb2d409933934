/**
 * A value near a bound rounds to it, though the coordinate that it came from still says how near it is. So a traced
 * real may carry the log of its distance from each bound. The arithmetic here hands that on, and logarithms, roots and
 * powers use it. It is traced only where it is used.
 */
import { bool, real, unchecked, type Bool, type Int, type Real } from "../kernel/index.ts";
import type { Operand } from "../kernel/lang/ir.ts";
import { constantOf } from "./lowering.ts";

export interface Gap {
  bound: Real;
  /** Traces the log of the distance from the bound. */
  log(): Real;
  /** The value is a difference, so it has fewer digits than the distance. */
  cancelled?: boolean;
  /** This counts the factors that `log` traces, which repeated products would double without end. */
  factors?: number;
}

export const SIDES = ["lower", "upper"] as const;
export type Side = (typeof SIDES)[number];
export type Gaps = Partial<Record<Side, Gap>>;

const MAX_FACTORS = 32;
/** Below this, exp(t) is lost beside 1 in float64, and is still a normal number in float32. */
const NEGLIGIBLE = -37;

const known = new WeakMap<Real, Gaps>();
const finalReads = new WeakSet<Operand>();
const positiveData = new WeakSet<Real>();

export const gapsOf = (x: Real): Gaps => known.get(x) ?? {};

export function withGaps(x: Real, gaps: Gaps): Real {
  if (!gaps.lower && !gaps.upper) return x;
  const result = x.wrap(x.node);
  known.set(result, gaps);
  return result;
}

export const gapFrom = (bound: number, log: () => Real): Gap => ({
  bound: real(bound),
  log: () => unchecked(log),
});

/** Notes that a datum is positive, so that a product with it keeps its logarithm. */
export function markPositive(x: Real): Real {
  positiveData.add(x);
  return x;
}

function gapAt(x: Real, side: Side, bound: number): Gap | undefined {
  const gap = gapsOf(x)[side];
  return gap && constantOf(gap.bound) === bound ? gap : undefined;
}

/** Says whether `logOf(x)` is sound even where x rounds to 0. */
export const hasLog = (x: Real) => gapAt(x, "lower", 0) !== undefined;
export const isPositive = (x: Real): Bool => (hasLog(x) ? bool(true) : x.gt(0));

/** Notes that x was read from a variable that no later statement writes. */
export function markFinal<T extends Int | Real>(x: T): T {
  finalReads.add(x.node);
  return x;
}

/** Says whether two operands are sure to be equal, because they are the same expression of the same values. */
function same(a: Operand, b: Operand, depth = 6, final = false): boolean {
  if (a.kind === "constant" || b.kind === "constant")
    return a.kind === "constant" && b.kind === "constant" && a.value === b.value;
  if (a === b) return true;
  const [s, t] = [a.origin, b.origin];
  if (depth === 0) return false;
  final ||= finalReads.has(a) && finalReads.has(b);
  if (s?.kind === "load" && t?.kind === "load")
    return final && s.memory === t.memory && same(s.index, t.index, depth - 1);
  if (s?.kind !== "let" || t?.kind !== "let" || s.op !== t.op || (s.op === "copy" && !final)) return false;
  return s.args.every((arg, k) => same(arg, t.args[k], depth - 1, final));
}

const opposite = (side: Side): Side => (side === "lower" ? "upper" : "lower");

/** Gives the gaps of a linear function of x, which takes each bound to its `moved` place. */
function affine(x: Real, slope: number, moved: (bound: number) => number): Gaps {
  const gaps: Gaps = {};
  if (slope === 0 || !Number.isFinite(slope)) return gaps;
  for (const side of SIDES) {
    const gap = gapsOf(x)[side];
    const from = gap && constantOf(gap.bound);
    if (!gap || from === undefined || !Number.isFinite(moved(from))) continue;
    gaps[slope > 0 ? side : opposite(side)] = {
      ...gap,
      ...gapFrom(moved(from), () => gap.log().add(Math.log(Math.abs(slope)))),
      cancelled: gap.cancelled || from !== 0,
    };
  }
  return gaps;
}

/** A bound such as 3 × 0.1 − 0.3 is meant to be 0. */
const sumOfBounds = (a: number, b: number) =>
  Math.abs(a + b) <= 2 * Number.EPSILON * Math.abs(a) ? 0 : a + b;

const shifted = (x: Real, slope: 1 | -1, shift: number) =>
  affine(x, slope, (bound) => sumOfBounds(slope * bound, shift));

export const negated = (x: Real) => withGaps(x.neg(), shifted(x, -1, 0));

export function plus(a: Real, b: Real): Real {
  const [x, shift] = constantOf(a) === undefined ? [a, constantOf(b)] : [b, constantOf(a)];
  return shift === undefined ? a.add(b) : withGaps(a.add(b), shifted(x, 1, shift));
}

export function minus(a: Real, b: Real): Real {
  const [left, right] = [a, b].map(constantOf);
  if (right !== undefined) return withGaps(a.sub(b), shifted(a, 1, -right));
  if (left !== undefined) return withGaps(a.sub(b), shifted(b, -1, left));
  // One side may be the other's bound, where that is an element of the data or depends on parameters.
  const gaps: Gaps = {};
  const distance = (x: Real, side: Side, other: Real) => {
    const gap = gapsOf(x)[side];
    return gap && same(gap.bound.node, other.node) ? { ...gap, bound: real(0), cancelled: true } : undefined;
  };
  for (const side of SIDES) gaps[side] = distance(a, side, b) ?? distance(b, opposite(side), a);
  return withGaps(a.sub(b), gaps);
}

export const oneMinus = (x: Real) => minus(real(1), x);

/** Gives the sign of x and its distance from 0, if those are known. */
function magnitudeOf(x: Real): { sign: number; gap: Gap } | undefined {
  const gap = gapAt(x, "lower", 0) ?? gapAt(x, "upper", 0);
  if (gap) return { sign: hasLog(x) ? 1 : -1, gap };
  const constant = constantOf(x);
  if (constant)
    return { sign: Math.sign(constant), gap: gapFrom(0, () => real(Math.log(Math.abs(constant)))) };
  return positiveData.has(x) ? { sign: 1, gap: gapFrom(0, () => x.log()) } : undefined;
}

/** Gives the gaps of a product or a quotient. */
function combined(a: Real, op: "add" | "sub", b: Real): Gaps {
  const [first, second] = [a, b].map(magnitudeOf);
  if (!first || !second || !(known.has(a) || known.has(b))) return {};
  const factors = (first.gap.factors ?? 1) + (second.gap.factors ?? 1);
  if (factors > MAX_FACTORS) return {};
  const gap = gapFrom(0, () => first.gap.log()[op](second.gap.log()));
  const cancelled = first.gap.cancelled || second.gap.cancelled;
  return { [first.sign === second.sign ? "lower" : "upper"]: { ...gap, factors, cancelled } };
}

export function squared(x: Real): Real {
  const { lower, upper } = gapsOf(x);
  const [low, high] = [lower, upper].map((gap) => gap && constantOf(gap.bound));
  if (high !== undefined && high <= 0) return withGaps(x.square(), gapsOf(squared(negated(x))));
  const gaps: Gaps = {};
  // The distance from c² is |c − x| |c + x|.
  const beside = (gap: Gap, c: number) => ({
    ...gap,
    ...gapFrom(c * c, () => gap.log().add(x.add(c).log())),
  });
  if (low === 0) gaps.lower = { ...lower, ...gapFrom(0, () => lower!.log().mul(2)) };
  else if (low !== undefined && low > 0) gaps.lower = beside(lower!, low);
  if (low !== undefined && high !== undefined && low >= -high)
    gaps.upper =
      low === -high ? gapFrom(high * high, () => lower!.log().add(upper!.log())) : beside(upper!, high);
  return withGaps(x.square(), gaps);
}

export function times(a: Real, b: Real): Real {
  const [x, factor] = constantOf(a) === undefined ? [a, constantOf(b)] : [b, constantOf(a)];
  if (factor !== undefined)
    return withGaps(
      a.mul(b),
      affine(x, factor, (bound) => bound * factor),
    );
  return known.has(a) && known.has(b) && same(a.node, b.node)
    ? squared(a)
    : withGaps(a.mul(b), combined(a, "add", b));
}

/** Gives the gaps of c / x, where x lies above a positive number, as in 1 / (1 + exp(−z)). */
function reciprocal(c: number, x: Real): Gaps | undefined {
  const { lower } = gapsOf(x);
  const low = lower && constantOf(lower.bound);
  if (!lower || !low || low < 0 || !(c > 0)) return undefined;
  const { lower: near, upper: far } = logisticGaps(() => lower.log().sub(Math.log(low)));
  const scaled = (bound: number, gap: Gap) => gapFrom(bound, () => gap.log().add(Math.log(c / low)));
  return { lower: scaled(0, far), upper: scaled(c / low, near) };
}

export function over(a: Real, b: Real): Real {
  const [dividend, divisor] = [a, b].map(constantOf);
  if (divisor !== undefined)
    return withGaps(
      a.div(b),
      affine(a, 1 / divisor, (bound) => bound / divisor),
    );
  const gaps = (dividend !== undefined && reciprocal(dividend, b)) || combined(a, "sub", b);
  const gap = gapAt(b, "lower", 0);
  // A quotient that overflows is caught where it is used, and its logarithm may be all that is used.
  const quotient = !gap ? a.div(b) : gap.cancelled ? a.mul(gap.log().neg().exp()) : unchecked(() => a.div(b));
  return withGaps(quotient, gaps);
}

/** Gives the gaps of the logistic function of z. The two share one exponential and one logarithm. */
export function logisticGaps(argument: () => Real): Required<Gaps> {
  const side = (bound: number) =>
    gapFrom(bound, () => {
      const z = argument();
      const leading = bound === 0 ? z.lt(0).select(z, 0) : z.lt(0).select(0, z.neg());
      return leading.sub(z.abs().neg().exp().log1p());
    });
  return { lower: side(0), upper: side(1) };
}

export function expOf(z: Real): Real {
  const negative = gapAt(z, "upper", 0);
  const belowOne = () => {
    const t = negative!.log();
    return t.lt(NEGLIGIBLE).select(t, t.max(NEGLIGIBLE).min(-NEGLIGIBLE).exp().neg().expm1().neg().log());
  };
  return withGaps(z.exp(), {
    lower: gapFrom(0, () => z),
    upper: negative && { ...negative, ...gapFrom(1, belowOne) },
  });
}

export function logOf(x: Real): Real {
  const log = gapAt(x, "lower", 0)?.log() ?? x.log();
  const belowOne = gapAt(x, "upper", 1);
  if (!belowOne) return log;
  const belowZero = () => {
    const t = belowOne.log();
    const size = t.lt(-1).select(t.max(NEGLIGIBLE).min(-1).exp().neg().log1p(), log).neg();
    return t.lt(NEGLIGIBLE).select(t, size.log());
  };
  return withGaps(log, { upper: { ...belowOne, ...gapFrom(0, belowZero) } });
}

export const log1pOf = (x: Real) => gapAt(x, "lower", -1)?.log() ?? x.log1p();
export const log1m = (x: Real) => gapAt(x, "upper", 1)?.log() ?? x.neg().log1p();

/** The root's own derivative is infinite where x rounds to 0. */
export const sqrtOf = (x: Real) => (hasLog(x) ? expOf(times(logOf(x), real(0.5))) : x.sqrt());
