/** How a solver describes itself. */
import type { Entry } from "../entries/entry.ts";
import type { Params, ValuesOf } from "../entries/params.ts";
import type { Grid } from "../pde/multiscale/core/grid.ts";
import type { PROBLEMS } from "./problems/index.ts";
import type { Outcome, Suggested, Task } from "./task.ts";

export type ProblemId = keyof typeof PROBLEMS;

export type Solves<P extends Params> = {
  [Id in ProblemId]?: (
    task: Task & ReturnType<(typeof PROBLEMS)[Id]["pose"]>,
    params: ValuesOf<P>,
  ) => Outcome;
};

/** Why a case is refused, and a value for one key of the link that mends it. */
export interface Objection {
  message: string;
  fix: [key: string, value: number | string];
}

/** Where a parameter's default depends on `dim`, that is the number of blocks a side. */
export interface SolverEntry<P extends Params = Params> extends Entry<P> {
  family: string;
  /** The first is its own problem. */
  solves: Solves<P>;
  /** The case on which it is shown. On its other problems, their own suggestions come first, and `elsewhere` before those. */
  suggested?: Suggested;
  elsewhere?: Partial<Record<ProblemId, Suggested>>;
  /** Other ids from the literature, and the keys that each stands for. */
  aliases?: Record<string, Suggested>;
  /** It is light enough for the finest grids, on steady problems. */
  light?: boolean;
  objections?(params: ValuesOf<P>, grid: Grid, problem: ProblemId): (Objection | false)[];
}

export const solver = <P extends Params>(entry: SolverEntry<P>) => entry as unknown as SolverEntry;

export const atMost = (key: string, value: number, most: number, because: string): Objection | false =>
  value > most && {
    message: `${key} is ${value}, and the limit here is ${most}: ${because}.`,
    fix: [key, most],
  };

/** For a cost that grows with a key. `fits` says whether a value is affordable, and the fix is the largest that is. */
export function affordable(
  key: string,
  value: number,
  least: number,
  fits: (value: number) => boolean,
  { N, r }: Grid,
): Objection | false {
  if (fits(value)) return false;
  const because = "the coarse problem would not fit in memory";
  for (let most = value - 1; most >= least; most--)
    if (fits(most)) return atMost(key, value, most, `${because}. Lower it, or take a smaller grid`);
  return {
    message: `With ${N} blocks of ${r} cells a side, ${because}. Take a smaller grid, or fewer functions.`,
    fix: ["blocks", fewerBlocks(N * r, N)],
  };
}

export const divisorsOf = (n: number) =>
  Array.from({ length: n >> 1 }, (_, k) => k + 1).filter((N) => N > 1 && n % N === 0);

const fewerBlocks = (n: number, N: number) => divisorsOf(n).findLast((each) => each < N) ?? N;

/** For methods that solve one local problem for each node of a block's rim. */
export const smallBlocks = ({ n, r }: Grid, most = 32): Objection | false =>
  r > most && {
    message: `Blocks have ${r} cells a side, and this method's limit is ${most}. Take more blocks, or fewer cells.`,
    fix: ["blocks", divisorsOf(n).find((N) => n / N <= most) ?? 2],
  };
