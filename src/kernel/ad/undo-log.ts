/**
 * A factorisation or a triangular solve reads N³ values of an array in which it writes only N². So for such an array the
 * tape keeps what each write replaces, and not what each read gave. The reverse sweep puts the old values back as it
 * goes, and reads the array again. That makes it the usual in-place adjoint of the algorithm (Murray 2016).
 */
import type { Memory, Name, Statement } from "../lang/ir.ts";
import { tracer } from "../lang/tracer.ts";
import {
  Usage,
  blocksOf,
  isCompound,
  readBy,
  rebuilt,
  statesOf,
  tripsOf,
  writtenBy,
  type State,
} from "../passes/dataflow.ts";

/** An array is logged if that spares at least this many reads, and this many times its writes. */
const WORTHWHILE = { reads: 256, ratio: 2 };

export interface UndoLog {
  block: Statement[];
  logged: Set<State>;
  /** This holds the name of the value that each logged write replaces. */
  replaced: Map<Statement, Name>;
}

/** Finds the arrays that loops read far more often than they overwrite them. */
function worthLogging(whole: Statement[], sums: Name[], active: Set<State>): Set<State> {
  const usage = new Usage(whole, sums);
  const counts = new Map<Memory, { reads: number; writes: number }>();
  const countOf = (memory: Memory) =>
    counts.get(memory) ?? counts.set(memory, { reads: 0, writes: 0 }).get(memory)!;
  function visit(block: Statement[], times: number, overwritten: Set<State>): void {
    const written = statesOf(block, writtenBy);
    for (const s of block) {
      if (s.kind === "store") countOf(s.memory).writes += times;
      if (s.kind === "load" && overwritten.has(s.memory) && !written.has(s.memory))
        countOf(s.memory).reads += times;
      if (!isCompound(s)) continue;
      const trips = s.kind === "loop" ? (tripsOf(s) ?? s.maxTrips ?? Infinity) : 1;
      const inner = usage.onlyAdds(s) ? overwritten : new Set([...overwritten, ...statesOf([s], writtenBy)]);
      blocksOf(s).forEach((each) => visit(each, times * trips, inner));
    }
  }
  visit(whole, 1, new Set());
  const isWorth = ([memory, { reads, writes }]: [Memory, { reads: number; writes: number }]) =>
    active.has(memory) && reads > Math.max(WORTHWHILE.reads, WORTHWHILE.ratio * writes);
  return new Set([...counts].filter(isWorth).map(([memory]) => memory));
}

export function withUndoLog(whole: Statement[], sums: Name[], active: Set<State>): UndoLog {
  const logged = worthLogging(whole, sums, active);
  const replaced = new Map<Statement, Name>();
  /** What is written before the first read need never be put back. */
  const read = new Set<State>();
  function logging(s: Statement): Statement[] {
    if (isCompound(s)) return [rebuilt(s, (inner) => inner.flatMap(logging))];
    if (s.kind !== "store" || !logged.has(s.memory) || !read.has(s.memory)) return [s];
    const to = tracer().name("real");
    replaced.set(s, to);
    return [{ kind: "load", to, memory: s.memory, index: s.index }, s];
  }
  const block = whole.flatMap((s) => {
    statesOf([s], readBy).forEach((state) => read.add(state));
    return logging(s);
  });
  return { block, logged, replaced };
}
