/** This module holds the numbers that a sampler's kernels leave for the host to read. */
import type { Values } from "../../engines/engine.ts";
import type { IntLike } from "../../kernel/index.ts";
import { Arena, type Fields } from "../../kernel/lang/arena.ts";
import type { SamplerContext } from "./context.ts";
import type { SamplerReport } from "./report.ts";
import type { Counted } from "./status.ts";
import type { Walker } from "./walker.ts";

/** These are one ensemble's statistics, as the host sees them. */
export type StatsRow<Field extends string = string> = Record<Field, Values>;

export interface SamplerStats<Field extends string = string> {
  arena: Arena;
  /** Each declaration has a block of the arena, with a record of these lengths for every ensemble. */
  layouts: Record<string, number>[];
  /** Addresses an ensemble's statistics inside a kernel. */
  of(ensemble: IntLike): Fields<Field>;
  /** Makes the next report from every ensemble's latest statistics. */
  report(rows: StatsRow<Field>[], previous: SamplerReport, filtered?: Filtered): SamplerReport;
}

/** A filter's statistics last for one observation, so the host reads them, and the particles, after each iteration. */
export interface Filtered {
  iteration: number;
  particles: Values;
}

/** With `beside`, the result holds those statistics too, and reports both. */
export function declareStats<Field extends string>(
  { shape }: SamplerContext,
  lengths: Record<Field, number>,
  report: SamplerStats<Field>["report"],
  beside?: SamplerStats,
): SamplerStats<Field> {
  const arena = beside?.arena ?? new Arena("statistics");
  return {
    arena,
    layouts: [...(beside?.layouts ?? []), lengths],
    of: arena.records(shape.ensembles, lengths),
    report: (...given) => ({ ...beside?.report(...given), ...report(...given) }),
  };
}

/** Cuts the contents of the statistics' buffer into a row for each ensemble. */
export function statsRows({ layouts }: SamplerStats, values: Values, ensembles: number): StatsRow[] {
  const rows = Array.from({ length: ensembles }, (): StatsRow => ({}));
  let offset = 0;
  for (const lengths of layouts)
    for (const row of rows)
      for (const [name, length] of Object.entries(lengths))
        row[name] = values.subarray(offset, (offset += length));
  return rows;
}

/** Where an iteration is many moves, this replaces a walker's one outcome in the run's counters. */
export interface MoveCounts {
  /** Each walker makes this many moves in an iteration. */
  count: number;
  of(walker: Walker): Fields<Counted>;
}

export function countMoves({ buffers, shape }: SamplerContext, count: number): MoveCounts {
  const lengths = { accepted: 1, nonFinite: 1, divergent: 1, collapsed: 1 };
  const records = buffers.work.records(shape.ensembles * shape.walkers, lengths);
  return { count, of: ({ row }) => records(row) };
}
