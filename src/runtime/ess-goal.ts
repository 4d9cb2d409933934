/**
 * This module decides when a run with `ess` ends. Each check sets the iteration of the next from the draws alone, so the
 * end does not depend on batches, pauses or workers.
 */
import { min } from "d3-array";
import type { Preset } from "../config/preset.ts";
import type { Diagnosis } from "../diagnostics/diagnose.ts";
import { finding, type Finding } from "../entries/findings.ts";
import { whole } from "../numerics/format.ts";

export interface GoalState {
  /** The next check comes after this many steps, counted from the end of warm-up. */
  nextCheck: number;
  /** This counts the checks since the last clean one that found a fault in a run long enough to judge. */
  faulty: number;
  /** This counts the checks in a row whose verdict was bad. */
  bad: number;
  ended: boolean;
}

/** Shorter chains seldom have an R-hat below 1.01, so an earlier check would be wasted. */
const FIRST_CHECK = 200;
/**
 * The run aims this far past the length that it seems to need, and grows by a factor in this range. Few checks, with the
 * last one well past the goal, leave little room to stop on a lucky estimate.
 */
const MARGIN = 1.2;
const GROWTH = { min: 1.5, max: 8 };
/** The run gives up after this many such checks, between which its length at least doubles. */
const PATIENCE = { faulty: 4, bad: 7 };

/** More steps are the remedy for these findings. */
const OF_LENGTH = ["too-short", "high-rhat", "low-ess", "rare-modes"];
/** These findings follow from the link alone, or from the search before the run. */
const PERMANENT = [
  "biased",
  "move-unchecked",
  "move-fails",
  "one-ensemble",
  "one-chain",
  "search-incomplete",
  "too-many-modes",
];
/** Walkers that have not crossed between modes after this many checks will not do so often enough. */
const CROSSING = { codes: ["missed-mode", "mode-weights"], checks: 3 };

export function firstState({ ess = 0, walkers, ensembles, thin }: Preset): GoalState {
  // A very large goal waits for a first look, which may show that it is hopeless.
  const independent = Math.min(10 * FIRST_CHECK, Math.ceil((MARGIN * ess) / (walkers * ensembles)));
  return { nextCheck: thin * Math.max(FIRST_CHECK, independent), faulty: 0, bad: 0, ended: false };
}

/** Judges a run after `steps`, of which it may take `limit`. If it ends short of its goal, `shortfall` says why. */
export function checkGoal(
  before: GoalState,
  { parameters, verdict, warnings }: Diagnosis,
  { goal, steps, limit, thin }: { goal: number; steps: number; limit: number; thin: number },
): { state: GoalState; shortfall?: Finding } {
  // A constant has no ESS.
  const ess = min(parameters, (p) => p.ess) ?? 0;
  const enough = ess >= goal;
  const doubts = warnings.filter(({ severity }) => severity !== "ok");
  const faults = doubts.filter(({ code }) => !OF_LENGTH.includes(code));
  const settled = !doubts.some(({ code }) => code === "too-short");
  const faulty = verdict === "ok" ? 0 : before.faulty + Number(faults.length > 0 && (settled || enough));
  const bad = verdict === "bad" ? before.bad + 1 : 0;
  const end = (reason?: string) => ({
    state: { ...before, ended: true },
    shortfall:
      reason === undefined
        ? undefined
        : finding("unsure", "ess-not-reached", `${standing(goal, ess, steps)} ${reason}`),
  });

  // A fault that comes and goes would be outwaited by one lucky check, so it must be absent from two.
  if (verdict === "ok" && enough && (before.faulty === 0 || steps >= limit)) return end();
  const permanent = faults.find(({ code }) => code === "improper" || (settled && PERMANENT.includes(code)));
  if (permanent) return end(`The run stopped early, since more steps cannot mend this. ${gistOf(permanent)}`);
  if (bad >= CROSSING.checks && CROSSING.codes.includes(doubts[0].code))
    return end("The run stopped early, since its walkers do not cross between the modes.");
  if (
    (faults.length > 0 && faulty >= PATIENCE.faulty && (enough || ess === 0 || verdict === "bad")) ||
    bad >= PATIENCE.bad
  )
    return end(
      `The run stopped early, since a fault stayed as it grew longer. ${gistOf(faults[0] ?? doubts[0])} A longer warm-up or more walkers may help.`,
    );
  if (steps >= limit)
    return end(`That is the most that it may take. Raise steps${enough ? "" : ", or add walkers"}.`);

  const needed = Math.min(GROWTH.max, (MARGIN * goal) / ess);
  const growth = Math.max(
    faults.length > 0 || !settled ? 2 : GROWTH.min,
    settled ? needed : Math.min(needed, 4),
  );
  return { state: { nextCheck: thin * Math.ceil((growth * steps) / thin), faulty, bad, ended: false } };
}

/** The finding is listed too, so its first sentence is enough. */
const gistOf = ({ message }: Finding) => message.split(/(?<=\.) /)[0];

function standing(goal: number, ess: number, steps: number): string {
  const state = ess >= goal ? "the verdict is not ok" : `the least bulk ESS is ${whole(Math.floor(ess))}`;
  return `The goal ess=${goal} was not reached: after ${whole(steps)} steps ${state}.`;
}
