/** This module describes what the engine keeps of each walker's last move. */
import type { Real } from "../../kernel/index.ts";

/** These are the ways in which a move can end. Those above `accepted` are faults. */
export const OUTCOME = { rejected: 0, accepted: 1, nonFinite: 2, divergent: 3, collapsed: 4 } as const;
export type Counted = Exclude<keyof typeof OUTCOME, "rejected">;

/** These are the columns of a walker's row in the status buffer. */
export const STATUS = { logDensity: 0, outcome: 1, evaluations: 2, logScore: 3 } as const;
export const STATUS_WIDTH = 4;

export interface Decision {
  logRatio: Real;
  /** The move passed if this was below the ratio. It is zero where no test was made. */
  uniform: Real;
  /** This is one of the `OUTCOME`s. */
  outcome: Real;
  /** Step tuning takes this for the log of the chance of acceptance. */
  logScore: Real;
}
