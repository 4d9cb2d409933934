/** This is the state of some ensembles between two iterations. It can be cut and joined along ensembles. */
import { sum } from "d3-array";
import type { Values } from "../engines/engine.ts";
import { concatenated } from "../numerics/arrays.ts";

export interface Checkpoint {
  iteration: number;
  ensembles: number;
  /** Each holds an equal part for every ensemble. Each rung of a ladder has blocks of its own. */
  blocks: Values[];
}

/** Takes the part of `count` ensembles, from number `first` on. */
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
