/**
 * This module holds tuples as values. An array of tuples is kept as a tuple of arrays, so the sizes of each slot begin
 * with those of the array. A leaf is a slot that is not itself a tuple.
 */
import { fail } from "./lowering.ts";
import type { Value } from "./value.ts";

/** Gives a tuple, or an array of them with `rank` dimensions. */
export const tupleOf = (slots: Value[], rank = 0): Value => ({
  base: "tuple",
  dims: slots[0].dims.slice(0, rank),
  slots,
  varying: slots.some(({ varying }) => varying),
  at: () => fail("A tuple cannot stand here. Take one of its elements, as with .1."),
});

/** Any other value is its own only leaf. */
export const leavesOf = (value: Value): Value[] => value.slots?.flatMap(leavesOf) ?? [value];

/** Applies `f` to the corresponding leaves of the values, in order. It may add or remove leading dimensions. */
export function leafwise(values: Value[], f: (...leaves: Value[]) => Value): Value {
  const [{ slots, dims }] = values;
  if (
    values.some(
      (value) => value.slots?.length !== slots?.length || (slots && value.dims.length !== dims.length),
    )
  )
    fail("A tuple goes only with another that has as many elements. Make the types agree.");
  if (!slots) return f(...values);
  const results = slots.map((_, k) =>
    leafwise(
      values.map((value) => value.slots![k]),
      f,
    ),
  );
  return tupleOf(results, dims.length + results[0].dims.length - slots[0].dims.length);
}

/** Marks every leaf as depending on a parameter, if `varying`. */
export const varied = (value: Value, varying?: boolean) =>
  varying ? leafwise([value], (leaf) => ({ ...leaf, varying, known: undefined })) : value;

/** `place` counts from 0. */
export function slotOf({ slots, dims }: Value, place: number): Value {
  if (!slots || dims.length > 0)
    fail(`Only a tuple has an element .${place + 1}.${slots ? " Index the array first." : ""}`);
  return slots[place] ?? fail(`This tuple has elements .1 to .${slots.length}, so it has no .${place + 1}.`);
}
