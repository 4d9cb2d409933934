/** This module says how a distribution of one number is described. */
import type { Bool, Real, RealLike } from "../../kernel/index.ts";
import { isPositive } from "../bounded.ts";
import type { Tails } from "./incomplete.ts";
import { log1mExp } from "./special.ts";

export interface Domain {
  /** Completes "must be …". */
  words: string;
  integer?: boolean;
  holds?(x: Real): Bool;
  /** This is the domain with its ends, where a distribution function may be taken. */
  closure?(x: Real): Bool;
}

export const REAL: Domain = { words: "a number" };
export const POSITIVE: Domain = { words: "positive", holds: (x) => x.gt(0), closure: (x) => x.ge(0) };
/** The terms take this one's logarithm with `logOf`, so it may round to 0. */
export const LOG_POSITIVE: Domain = { ...POSITIVE, holds: isPositive };
export const NOT_NEGATIVE: Domain = { ...POSITIVE, words: "0 or more", holds: POSITIVE.closure };
const inUnitInterval = (x: Real) => x.ge(0).and(x.le(1));
export const PROBABILITY: Domain = { words: "from 0 to 1", holds: inUnitInterval, closure: inUnitInterval };
export const INTEGER: Domain = { words: "an int", integer: true };
export const COUNT: Domain = { ...NOT_NEGATIVE, integer: true };
export const BINARY: Domain = { ...PROBABILITY, words: "0 or 1", integer: true };

export interface Univariate {
  /** The outcome comes first, and then the parameters. */
  args: Record<string, Domain>;
  /** They add up to the log density. Those that are the same for every observation are then computed once. */
  terms(...args: Real[]): RealLike[];
  /** This is a further term that depends only on integers, which `~` leaves out. */
  constant?(...args: Real[]): Real;
  /** Where the density is positive, if that depends on the parameters. */
  support?(...args: Real[]): Bool;
  /** These need be right only inside the range. The lower one includes the outcome. */
  tails?(...args: Real[]): Tails;
  /** Gives the least outcome and the greatest, as far as there are any. */
  range?(...params: Real[]): RealLike[];
}

export const isDiscrete = ({ args }: Univariate) => Object.values(args)[0].integer ?? false;

export const fromUpperTail = (logMass: Real): Tails => [log1mExp(logMass), logMass];
export const mirrored = ([below, above]: Tails): Tails => [above, below];
export const fromZero = () => [0];

/** The same family with its parameters spelt another way. */
export function reparameterised(
  family: Univariate,
  args: Univariate["args"],
  change: (...params: Real[]) => Real[],
): Univariate {
  const { terms, tails, constant, range } = family;
  return {
    args,
    terms: (y, ...params) => terms(y, ...change(...params)),
    constant,
    range: range && ((...params) => range(...change(...params))),
    tails: tails && ((y, ...params) => tails(y, ...change(...params))),
  };
}
