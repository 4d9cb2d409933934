/** Single indices, arrays of indices and slices. Stan counts from 1. */
import { int, type Int } from "../kernel/index.ts";
import { fail, pass, type Size } from "./pass.ts";
import { arrayRank, isScalar, steady, typeName, type Base, type Value } from "./value.ts";

/** What is taken from one dimension: one place, or `size` of them. */
export interface Pick {
  size?: Size;
  place(i: Int): Int;
}

export function checkedPlace(index: Int, { n }: Size, name: string): Int {
  pass().insist(index, 1, n, (x, size) => `Index ${x} is out of range for ${name}, which has ${size} there.`);
  return index.sub(1);
}

export function picked(index: Value, size: Size, name: string): Pick {
  if (isScalar(index)) {
    const place = checkedPlace(steady(index, "An index"), size, name);
    return { place: () => place };
  }
  if (index.base !== "int" || index.dims.length > 1 || index.varying)
    fail(`An index must be an int or an array of ints that depends on no parameter, not ${typeName(index)}.`);
  return { size: index.dims[0], place: (i) => checkedPlace(index.at([i]) as Int, size, name) };
}

/** From `low` to `high`, both included. */
export function sliced(size: Size, name: string, low = int(1), high = size.n): Pick {
  const length = pass().size(high.sub(low).add(1), size.most);
  // An empty slice may begin and end anywhere.
  const unlessEmpty = (end: Int) =>
    length.n.node.kind === "constant" ? end : end.sub(1).mul(length.n.min(1)).add(1);
  if (length.most > 0) for (const end of [low, high]) checkedPlace(unlessEmpty(end), size, name);
  return { size: length, place: (i) => i.add(low).sub(1) };
}

function baseAfter(value: Value, kept: boolean[]): Base {
  const [first, second] = kept.slice(arrayRank(value));
  if (value.base !== "matrix") return first === false ? "real" : value.base;
  return first ? (second ? "matrix" : "vector") : second ? "row_vector" : "real";
}

/** Dimensions beyond the picks are kept whole. */
export function indexed(value: Value, some: Pick[]): Value {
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

/** The part at some leading places, counted from 0. */
export const part = (value: Value, ...places: Int[]) =>
  indexed(
    value,
    places.map((place) => ({ place: () => place })),
  );
