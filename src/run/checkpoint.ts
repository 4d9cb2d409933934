/** The state of some ensembles between two iterations. It can be cut and joined along ensembles. */
import { sum } from "d3-array";
import type { Values } from "../engines/engine.ts";

export interface Checkpoint {
  iteration: number;
  ensembles: number;
  /** Each holds an equal part for every ensemble. Each rung of a ladder has blocks of its own. */
  blocks: Values[];
}

export function concatenated<T extends Values>(parts: T[]): T {
  if (parts.length === 1) return parts[0];
  const whole = new (parts[0].constructor as new (length: number) => T)(sum(parts, ({ length }) => length));
  parts.reduce((offset, part) => (whole.set(part, offset), offset + part.length), 0);
  return whole;
}

/** Of `count` ensembles, from number `first` on. */
export const cut = (
  { iteration, ensembles, blocks }: Checkpoint,
  first: number,
  count: number,
): Checkpoint => ({
  iteration,
  ensembles: count,
  blocks: blocks.map((block) => {
    const each = block.length / ensembles;
    return block.slice(first * each, (first + count) * each);
  }),
});

export const joined = (parts: Checkpoint[]): Checkpoint => ({
  iteration: parts[0].iteration,
  ensembles: sum(parts, ({ ensembles }) => ensembles),
  blocks: parts[0].blocks.map((_, k) => concatenated(parts.map(({ blocks }) => blocks[k]))),
});
