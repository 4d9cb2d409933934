/**
 * This module builds `while`, `break`, `continue` and `return` from counted loops and branches, which every emitter
 * and both modes of differentiation follow.
 */
import { loop, real, variable, when, type Bool, type Real } from "../kernel/index.ts";
import type { Variable } from "../kernel/lang/control.ts";
import type { Loop } from "../kernel/lang/ir.ts";
import { tracer } from "../kernel/lang/tracer.ts";
import { lowering } from "./lowering.ts";

/** This is a flag that is raised as control leaves a region. */
export interface Exit {
  region: Region;
  /** Whether it is raised depends on the parameters. */
  varying: boolean;
  flag: Variable<Real>;
}

/** This is what a jump leaves: a function, a loop, or one iteration. It begins where it is made. */
export class Region {
  readonly block = tracer().block;
  /** Jumps that the data settle have their own flag, so that the bounds check can follow them. */
  private readonly exits = new Map<boolean, Exit>();

  /** `depth` counts the enclosing branches that depend on a parameter. */
  constructor(readonly depth: number) {}

  leave(depth: number): Exit {
    const varying = depth > this.depth;
    if (!this.exits.has(varying))
      tracer().within(this.block, () =>
        this.exits.set(varying, { region: this, varying, flag: variable(real(0)) }),
      );
    const exit = this.exits.get(varying)!;
    exit.flag.set(real(1));
    return exit;
  }
}

export const noneTaken = (exits: Exit[]): Bool =>
  [...new Set(exits)].map(({ flag }) => flag.get().eq(0)).reduce((all, clear) => all.and(clear));

/** Traces what runs only if none of the exits was taken. */
export function unlessTaken(exits: Exit[], body: () => void): void {
  const guarded = (varying: boolean, inner: () => void) => {
    const some = exits.filter((exit) => exit.varying === varying);
    return some.length === 0 ? inner() : lowering().branch(noneTaken(some), varying, inner);
  };
  guarded(false, () => guarded(true, body));
}

const RADIX = 10;

/**
 * Runs `body` while `going`, up to `limit` times, which is rounded up to one significant digit. The loops are nested
 * like the digits of a counter, so that a few tests skip all that is left. `likely` guesses how often it runs.
 */
export function repeatWhile(limit: number, going: () => Bool, body: () => void, likely = limit): void {
  const digit = (level: number, trips: number) => {
    loop(trips, () => when(going(), level === 0 ? body : () => digit(level - 1, RADIX)));
    (tracer().block.at(-1) as Loop).likelyTrips = Math.ceil(likely / RADIX ** level);
  };
  let levels = 0;
  while (RADIX ** (levels + 1) < limit) levels++;
  digit(levels, Math.ceil(limit / RADIX ** levels));
}
