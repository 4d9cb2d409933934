/** This module handles single indices, arrays of indices and slices. Stan counts from 1. */
import { int, type Int } from "../kernel/index.ts";
import { fail, lowering, type Size } from "./lowering.ts";
import { leafwise } from "./tuples.ts";
import { arrayRank, isScalar, typeName, type Base, type Value } from "./value.ts";

/** This says what is taken from one dimension: one place, or `size` of them. */
export interface Pick {
  size?: Size;
  place(i: Int): Int;
}

export function checkedPlace(index: Int, { n }: Size, name: string): Int {
  lowering().insist(
    index,
    1,
    n,
    (x, size) => `Index ${x} is out of range for ${name}, which has ${size} there.`,
  );
  return index.sub(1);
}

/** An index that depends on a parameter is tested at run time. Out of range, it gives a density of zero. */
function guardedPlace(index: Int, { n, max }: Size, name: string): Int {
  if (max === 0) fail(`${name} is empty, so no index is in range.`);
  lowering().require(index.ge(1).and(index.le(n)), `An index is out of range for ${name}.`);
  return index.min(n).max(1).sub(1);
}

export function picked(index: Value, size: Size, name: string): Pick {
  if (index.base !== "int" || index.dims.length > 1)
    fail(`An index must be an int or an array of ints, not ${typeName(index)}.`);
  const placeAt = (...i: Int[]) =>
    (index.varying ? guardedPlace : checkedPlace)(index.at(i) as Int, size, name);
  if (!isScalar(index)) return { size: index.dims[0], place: placeAt };
  const place = placeAt();
  return { place: () => place };
}

/** From `low` to `high`, both included. */
export function sliced(size: Size, name: string, low = int(1), high = size.n): Pick {
  const length = lowering().size(high.sub(low).add(1), size.max);
  // An empty slice may begin and end anywhere.
  const unlessEmpty = (end: Int) =>
    length.n.node.kind === "constant" ? end : end.sub(1).mul(length.n.min(1)).add(1);
  if (length.max > 0) for (const end of [low, high]) checkedPlace(unlessEmpty(end), size, name);
  return { size: length, place: (i) => i.add(low).sub(1) };
}

function baseAfter(value: Value, kept: boolean[]): Base {
  const [first, second] = kept.slice(arrayRank(value));
  if (value.base !== "matrix") return first === false ? "real" : value.base;
  return first ? (second ? "matrix" : "vector") : second ? "row_vector" : "real";
}

/** Dimensions beyond the picks are kept whole. */
export function indexed(value: Value, some: Pick[]): Value {
  if (value.slots) return leafwise([value], (leaf) => indexed(leaf, some));
  const picks = value.dims.map((size, k): Pick => some[k] ?? { size, place: (i) => i });
  const placesOf = (index: Int[]) => {
    let next = 0;
    return picks.map(({ size, place }) => place(size ? index[next++] : int(0)));
  };
  return {
    base: baseAfter(
      value,
      picks.map(({ size }) => size !== undefined),
    ),
    dims: picks.flatMap(({ size }) => size ?? []),
    plain: value.plain,
    varying: value.varying,
    at: (index) => value.at(placesOf(index)),
    set: value.set && ((index, x) => value.set!(placesOf(index), x)),
  };
}

/** Gives the part at some leading places, counted from 0. */
export const part = (value: Value, ...places: Int[]) =>
  indexed(
    value,
    places.map((place) => ({ place: () => place })),
  );
