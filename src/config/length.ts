/** This module says how long a run is, and how it starts, where its link does not. */
import { STEPS } from "./keys.ts";
import type { Lane, Preset } from "./preset.ts";

/** A sampler whose moves are short takes this many times the steps. */
const SHORT_MOVES = 10;
/** A run towards `ess` may take this many times the usual steps, or fewer times where each step solves a PDE. */
const PATIENCE = { cheap: 100, costly: 20 };
/** R-hat falls below 1.01 only when each chain has about this many effective draws, so more chains would be wasted. */
const ESS_PER_CHAIN = 250;
/** With half of this, hierarchical models were left badly tuned, and cost more in all. */
const SHORT_WARMUP = 300;

const hasLongMoves = (lanes: Lane[]) => lanes.every(({ traits }) => traits.schedule.longMoves);

/** Off the page, a link without `steps` must still end. With `ess`, this is the most that it takes. */
export function stepsOf({ steps, ess, thin, walkers, ensembles, target, lanes }: Preset): number {
  if (steps !== undefined) return steps;
  const { entry, suggested } = target;
  const usual = suggested.steps * (entry.costly || hasLongMoves(lanes) ? 1 : SHORT_MOVES);
  if (ess === undefined) return Math.max(usual, thin);
  const independent = thin * Math.ceil(ess / (walkers * ensembles));
  return Math.min(
    STEPS.max,
    PATIENCE[entry.costly ? "costly" : "cheap"] * Math.max(usual, independent, 10 * thin),
  );
}

/** Gives the walkers and the warm-up to suggest for a run that needs only `ess` effective draws. */
export function frugal(target: Preset["target"], lanes: Lane[], ensembles: number, ess: number) {
  const { suggested, entry } = target;
  // Where walkers are particles, their number sets the error.
  if (lanes.some(({ traits }) => traits.schedule.resamples || !traits.guarantees.exact)) return suggested;
  const walkers = Math.min(suggested.walkers, Math.ceil(ess / (ESS_PER_CHAIN * ensembles)));
  // Only a user's model starts from a fit to its posterior, and short moves need all their time to spread out.
  const fitted = entry.defaultsFor !== undefined && hasLongMoves(lanes);
  // A warm-up that is short beside the run saves little.
  const warmup = Math.max(SHORT_WARMUP, Math.ceil(ess / (walkers * ensembles)));
  return { ...suggested, walkers, warmup: fitted ? Math.min(suggested.warmup, warmup) : suggested.warmup };
}
