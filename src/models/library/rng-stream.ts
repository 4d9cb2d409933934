/** This module says where a program's random numbers come from. */
import { Random, int, variable, type Cell, type Int } from "../../kernel/index.ts";
import { hostMemory } from "../host-lowering.ts";
import { lowering, type CompileState } from "../lowering.ts";

/** These lie far above the streams that samplers use, so that no draw shares its bits with a move. */
export const STREAMS = { generated: 0x6000, data: 0x6800 };

interface Stream {
  random: Random;
  /** This counts the blocks that have been drawn, so that loops of any depth and length never repeat one. */
  position: Cell<Int>;
}

let current: Stream | undefined;

/** The `_rng` functions that `work` traces draw from `random`. */
export function drawingFrom<T>(random: Random, work: () => T): T {
  const outer = current;
  current = { random, position: variable(int(0)) };
  try {
    return work();
  } finally {
    current = outer;
  }
}

const dataPositions = new WeakMap<CompileState, Float64Array>();

/** Transformed data have a stream that no seed changes, so that a program and its data always make one density. */
function dataStream(): Stream {
  const { state } = lowering();
  if (!dataPositions.has(state)) dataPositions.set(state, new Float64Array(1));
  const memory = hostMemory(dataPositions.get(state)!);
  return {
    random: new Random({ seed: 0, ensemble: 0, walker: 0, iteration: [0, 0] }, STREAMS.data),
    position: { get: () => memory.at(0).toInt(), set: (next) => memory.set(0, next.toReal()) },
  };
}

/** Gives a generator that is fresh each time the traced code passes here. Four of its words cost as much as one. */
export function nextRandom(): Random {
  const { random, position } = current ?? dataStream();
  const here = position.get();
  position.set(here.add(1));
  return random.at(here);
}
