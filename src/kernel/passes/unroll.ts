/** Writes out short inner loops. Their indices become constants, so what they read can leave the loop around them. */
import { range } from "d3-array";
import { walk, type Operand, type Statement } from "../lang/ir.ts";
import { int } from "../lang/values.ts";
import { isCompound, rebuilt, tripsOf } from "./dataflow.ts";
import { renamed } from "./rename.ts";

const MAX_TRIPS = 12;
/** Drivers are slow to compile long shaders, so this bounds the statements of one loop, and those added in all. */
const MAX_SIZE = { loop: 240, added: 2000 };
/** A loop is worth writing out if it is entered this often. */
const MIN_ENTRIES = 16;

export function unrolled(whole: Statement[]): Statement[] {
  let added = 0;
  const visit = (block: Statement[], entries: number): Statement[] =>
    block.flatMap((original) => {
      if (!isCompound(original)) return [original];
      const times = original.kind === "loop" ? (tripsOf(original) ?? original.maxTrips ?? MIN_ENTRIES) : 1;
      const s = rebuilt(original, (inner) => visit(inner, entries * times));
      if (s.kind !== "loop" || s.from.kind !== "constant" || entries < MIN_ENTRIES) return [s];
      const trips = tripsOf(s) ?? Infinity;
      const size = trips * [...walk(s.body)].length;
      if (trips > MAX_TRIPS || size > MAX_SIZE.loop || added + size > MAX_SIZE.added) return [s];
      added += size;
      return range(s.from.value, s.from.value + trips).flatMap((i) =>
        renamed(s.body, new Map<Operand, Operand>([[s.index, int(i).node]])),
      );
    });
  return visit(whole, 1);
}
