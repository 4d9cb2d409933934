/** This module describes how a solver describes itself. */
import type { Entry } from "../../entries/entry.ts";
import type { Params, ValuesOf } from "../../entries/params.ts";
import type { Grid } from "../../pde/multiscale/core/grid.ts";
import type { PROBLEMS } from "../problems/index.ts";
import type { Outcome, Suggested, Task } from "../problems/task.ts";

export type ProblemId = keyof typeof PROBLEMS;

export type Solves<P extends Params> = {
  [Id in ProblemId]?: (
    task: Task & ReturnType<(typeof PROBLEMS)[Id]["pose"]>,
    params: ValuesOf<P>,
  ) => Outcome;
};

/** This says why a case is refused, with a value for one key of the link that mends it. */
export interface Rejection {
  message: string;
  fix: [key: string, value: number | string];
}

/** Where a parameter's default depends on `dim`, that is the number of blocks a side. */
export interface SolverEntry<P extends Params = Params> extends Entry<P> {
  family: string;
  /** The first is its own problem. */
  solves: Solves<P>;
  /**
   * This is the case on which it is shown. On its other problems, their own suggestions come first, and `elsewhere`
   * before those.
   */
  suggested?: Suggested;
  elsewhere?: Partial<Record<ProblemId, Suggested>>;
  /** These are other ids from the literature, and the keys that each stands for. */
  aliases?: Record<string, Suggested>;
  /** It is light enough for the finest grids, on steady problems. */
  light?: boolean;
  rejections?(params: ValuesOf<P>, grid: Grid, problem: ProblemId): (Rejection | false)[];
}

export const solver = <P extends Params>(entry: SolverEntry<P>) => entry as unknown as SolverEntry;

export const atMost = (key: string, value: number, max: number, because: string): Rejection | false =>
  value > max && {
    message: `${key} is ${value}, and the limit here is ${max}: ${because}.`,
    fix: [key, max],
  };

/** Limits a cost that grows with a key. `fits` says whether a value is affordable, and the fix is the largest that is. */
export function affordable(
  key: string,
  value: number,
  least: number,
  fits: (value: number) => boolean,
  { N, r }: Grid,
): Rejection | false {
  if (fits(value)) return false;
  const because = "the coarse problem would not fit in memory";
  for (let max = value - 1; max >= least; max--)
    if (fits(max)) return atMost(key, value, max, `${because}. Lower it, or take a smaller grid`);
  return {
    message: `With ${N} blocks of ${r} cells a side, ${because}. Take a smaller grid, or fewer functions.`,
    fix: ["blocks", fewerBlocks(N * r, N)],
  };
}

export const divisorsOf = (n: number) =>
  Array.from({ length: n >> 1 }, (_, k) => k + 1).filter((N) => N > 1 && n % N === 0);

const fewerBlocks = (n: number, N: number) => divisorsOf(n).findLast((each) => each < N) ?? N;

/** Limits the methods that solve one local problem for each node of a block's rim. */
export const smallBlocks = ({ n, r }: Grid, max = 32): Rejection | false =>
  r > max && {
    message: `Blocks have ${r} cells a side, and this method's limit is ${max}. Take more blocks, or fewer cells.`,
    fix: ["blocks", divisorsOf(n).find((N) => n / N <= max) ?? 2],
  };
