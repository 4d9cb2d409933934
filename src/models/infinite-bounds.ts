/** An infinite bound or limit is no bound at all. Where the data hold one, which bounds apply is tested at run time. */
import { when, type Real, type Vector } from "../kernel/index.ts";
import { constrained, type Bounds, type Type } from "./constraints.ts";
import {
  allocated,
  broadcast,
  eachIndex,
  flatIndex,
  isScalar,
  realAt,
  scalar,
  type Shape,
  type Value,
} from "./value.ts";

type Ends = (Value | undefined)[];

export const holdsInfinity = (value?: Value) => value?.known?.some((x) => Math.abs(x) === Infinity) ?? false;

/** Calls `body` with the lower and the upper end, less each that is infinite. Only the `doubtful` ones can be. */
export function withFiniteEnds(ends: Ends, doubtful: boolean[], body: (ends: Ends) => void): void {
  const k = doubtful.indexOf(true);
  if (k < 0) return body(ends);
  const end = ends[k]!;
  const next = (kept?: Value) => () => withFiniteEnds(ends.with(k, kept), doubtful.with(k, false), body);
  if (!isScalar(end)) return next(end)();
  if (end.known) return next(end.known[0] === [-Infinity, Infinity][k] ? undefined : end)();
  when(k === 0 ? realAt(end).le(-Infinity) : realAt(end).ge(Infinity), next(), next(end));
}

/** Makes a parameter from its coordinates. Some elements of a bound may be infinite. */
export function parameterFrom(
  type: Type,
  bounds: Bounds,
  u: Vector,
  shape: Shape,
  add: (term: Real) => void,
): Value {
  const ends = [bounds.lower, bounds.upper];
  const doubtful = ends.map((end) => holdsInfinity(end) && !isScalar(end!));
  if (!doubtful.includes(true)) return constrained(type, bounds, u, shape, add);
  const out = allocated(shape);
  eachIndex(shape.dims, (index) => {
    const here = ends.map(
      (end) => end && scalar(broadcast([out, end], "A variable and its bound").at(index)[1]),
    );
    withFiniteEnds(here, doubtful, ([lower, upper]) => {
      const finite = { ...(lower && { lower }), ...(upper && { upper }) };
      const coordinate = u.slice(flatIndex(shape.dims, index), 1);
      out.set!(index, realAt(constrained(type, finite, coordinate, { base: "real", dims: [] }, add)));
    });
  });
  return out;
}
