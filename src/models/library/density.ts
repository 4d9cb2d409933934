/** This module says what a distribution is to a program, and tests its arguments. */
import type { Bool, Int, Real, RealLike } from "../../kernel/index.ts";
import { part } from "../indexing.ts";
import { fail, lowering } from "../lowering.ts";
import { each, expecting, sameSize, stored, sumOf, typeName, type Value } from "../value.ts";
import type { Domain } from "./family.ts";
import { SLACK } from "./properties.ts";

/** This is where the terms of a log density go. */
export interface Sink {
  add(term: RealLike): void;
  /** The density is zero unless `inside`. */
  confine(inside: Bool, reason: string): void;
  /** Constant factors may be left out. */
  proportional: boolean;
}

export interface Distribution {
  /** The outcome counts as an argument. */
  arity: number;
  /** It may also take these numbers of arguments. */
  longer?: number[];
  discrete: boolean;
  write(args: Value[], sink: Sink): void;
}

export function checkDomain(x: Real, { holds, words }: Domain, what: string): void {
  if (holds) lowering().require(holds(x), `${what} must be ${words}.`);
}

export function checkInteger(arg: Value, what: string): void {
  if (arg.base !== "int")
    fail(`${what} must be an int or an array of ints, not ${typeName(arg)}. Declare it as one.`);
}

/** Calls `body` for each vector in the arguments, any of which may be an array of vectors. */
export function eachVector(args: Value[], what: string, body: (...vectors: Value[]) => void): void {
  const arrays = args.filter(({ dims, base }) => dims.length === 2 && base !== "matrix");
  const single = (i?: Int) =>
    args.map((arg) => expecting("vector", arrays.includes(arg) ? part(arg, i!) : arg, what));
  if (arrays.length === 0) return body(...single());
  for (const other of arrays) sameSize(arrays[0].dims[0], other.dims[0], "The arrays");
  each(arrays[0].dims[0], (i) => body(...single(i)));
}

export function simplex(x: Value, what: string): Value {
  const theta = stored(expecting("vector", x, what));
  lowering().require(
    sumOf(theta, (p) => p.abs())
      .sub(1)
      .abs()
      .max(sumOf(theta).sub(1).abs())
      .lt(SLACK),
    `${what} must be a simplex.`,
  );
  return theta;
}
