/** This module holds the distribution functions of one number, and truncation. */
import { bool, real, unchecked, type Real } from "../../kernel/index.ts";
import { hasLog, oneMinus } from "../bounded.ts";
import { constantOf, fail, lowering } from "../lowering.ts";
import { accumulated, expecting, isScalar, realAt, type Value } from "../value.ts";
import { checkInteger, type Sink } from "./density.ts";
import { isDiscrete, type Univariate } from "./family.ts";
import type { Tails } from "./incomplete.ts";
import { logDiffExp } from "./special.ts";
import { UNIVARIATE, observations } from "./univariate.ts";

export const hasTails = (name: string) =>
  Object.hasOwn(UNIVARIATE, name) && UNIVARIATE[name].tails !== undefined;

/** Gives a family's tails anywhere, also at infinity and beyond the ends of its range. */
function tailsAt(family: Univariate, y: Real, params: Real[]): Tails {
  const discrete = isDiscrete(family);
  const [low, high] = (family.range?.(...params) ?? []).map(real) as (Real | undefined)[];
  const aboveZero = low && constantOf(low) === 0 && hasLog(y);
  if (aboveZero && (!high || (constantOf(high) === 1 && hasLog(oneMinus(y)))))
    return family.tails!(y, ...params);
  const infinite = discrete ? bool(false) : y.isFinite().not();
  const below = low ? (discrete ? y.lt(low) : y.le(low)) : infinite.and(y.lt(0));
  const above = high ? y.ge(high) : infinite.and(y.gt(0));
  const inner = !low ? 0 : discrete ? low : high ? low.add(high).mul(0.5) : low.add(1);
  const least = discrete && constantOf(y) === 0 && low && constantOf(low) === 0;
  const [lower, upper] = family.tails!(least ? y : below.or(above).select(inner, y), ...params);
  return [below.select(-Infinity, above.select(0, lower)), below.select(0, above.select(-Infinity, upper))];
}

/** Computes the log of the mass below the outcomes, or above them. */
export function logTail(name: string, upper: boolean, args: Value[]): Real {
  const family = UNIVARIATE[name];
  const [{ closure }] = Object.values(family.args);
  return accumulated((add) =>
    observations(
      name,
      args,
      ([y, ...params]) => {
        if (closure && !isDiscrete(family))
          lowering().require(closure(y), `The outcome of ${name} is outside its range.`);
        add(unchecked(() => tailsAt(family, y, params)[Number(upper)]));
      },
      1,
    ),
  );
}

function logMassBetween(family: Univariate, params: Real[], low?: Real, high?: Real): Real {
  // A count may equal its lower bound.
  const from = low && tailsAt(family, isDiscrete(family) ? low.sub(1) : low, params);
  const to = high && tailsAt(family, high, params);
  if (!from || !to) return from?.[1] ?? to![0];
  // The smaller tails lose the fewest digits.
  const left = from[0].lt(from[1]);
  return logDiffExp(left.select(to[0], from[1]), left.select(from[0], to[1]));
}

/** Confines the outcomes, and divides by the mass between the bounds unless that is a constant. */
export function truncate(name: string, args: Value[], bounds: (Value | undefined)[], sink: Sink): void {
  const [low, high] = bounds.map(
    (bound) => bound && realAt(expecting("real", bound, "A truncation's bound")),
  );
  const varying = [...args.slice(1), ...bounds].some((arg) => arg?.varying);
  if (!Object.hasOwn(UNIVARIATE, name) || (varying && !hasTails(name)))
    fail(
      `Truncation of ${name} is not supported${varying ? " where its parameters or bounds vary" : ""}. Subtract the log of the mass yourself.`,
    );
  const family = UNIVARIATE[name];
  if (isDiscrete(family)) for (const bound of bounds) if (bound) checkInteger(bound, `A bound on ${name}`);
  const logMass = (params: Real[]) => unchecked(() => logMassBetween(family, params, low, high));
  const counts = varying && (low ?? high) !== undefined;
  const shared = counts && args.slice(1).every(isScalar) && logMass(args.slice(1).map((arg) => realAt(arg)));
  observations(name, args, ([y, ...params]) => {
    if (low) sink.confine(y.ge(low), "The outcome is below the truncation.");
    if (high) sink.confine(y.le(high), "The outcome is above the truncation.");
    if (counts) sink.add((shared || logMass(params)).neg());
  });
}
