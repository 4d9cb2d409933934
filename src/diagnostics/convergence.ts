/** This module judges whether the chains agree, and have run for long enough. */
import { greatest, least } from "d3-array";
import { finding, type Finding } from "../entries/findings.ts";
import { digits, whole } from "../numerics/format.ts";
import { normalQuantile } from "../numerics/normal.ts";
import type { Case } from "./context.ts";
import type { Estimates } from "./parameter.ts";
import { lacksMean } from "./tails.ts";

/** An autocorrelation time is itself reliable only from a run this many times longer. */
const TIMES_TAU = 50;
const RHAT = { unsure: 1.01, bad: 1.1 };
/** The log density often mixes more slowly than any parameter, and is not itself reported, so it has more room. */
const LOG_DENSITY_RHAT = 1.05;
const MIN_ESS = 400;
const MANY = 2048;
const STANDARD_ERRORS = 5;

/** Gives a sentence on a known cause of disagreement about a parameter, or without one about the log density. */
export type Explanation = (parameter?: Estimates) => string | undefined;

/** Says whether each chain, by itself, has forgotten its start many times over. */
export const isSettled = ({ iterations }: Case, { tau }: Estimates) => !(iterations < TIMES_TAU * tau);

const rough = (x: number) => Number(x.toPrecision(2)).toLocaleString("en-US");

function roundedUp(steps: number): number {
  const unit = 10 ** Math.max(0, Math.floor(Math.log10(steps)) - 1);
  return Math.ceil(steps / unit) * unit;
}

export function tooShortToJudge({ draws, iterations, remedies }: Case): Finding {
  const needed = TIMES_TAU * draws.thin - iterations;
  return finding(
    "unsure",
    "too-short",
    `Too short to judge, so its estimates are unreliable. It needs at least ${whole(needed)} more steps.`,
    remedies?.moreSteps(needed),
  );
}

/** The only τ that is quoted is the table's. Chains that are slow to agree can call for more steps than it does. */
function tooShort({ parameters, iterations, remedies }: Case): Finding | undefined {
  // No number of steps settles a mean that does not exist.
  const longest = (p: Estimates) => (lacksMean(p) ? p.tau : Math.max(p.tau, p.slowTau));
  const slowest = greatest(parameters, longest);
  if (!slowest || iterations >= TIMES_TAU * longest(slowest)) return undefined;
  const needed = roundedUp(TIMES_TAU * longest(slowest) - iterations);
  const { name, tau } = greatest(parameters, (p) => p.tau)!;
  const lags = `averages of ${slowest.name} settle more slowly than its τ suggests`;
  const reason =
    iterations < TIMES_TAU * tau
      ? `${name} takes at least τ = ${digits(3)(tau)} steps to forget where it was, and a run should last ${TIMES_TAU} times that` +
        (longest(slowest) > 1.2 * tau ? `. Moreover, ${lags}` : "")
      : lags;
  return finding(
    "unsure",
    "too-short",
    `Too short, so its estimates are unreliable: ${reason}. It needs at least ${whole(needed)} more steps.`,
    remedies?.moreSteps(needed),
  );
}

/** Names the way between modes that suits this run, as a clause. */
function crossing({ remedies }: Case): string {
  if (!remedies) return "use tempering";
  return remedies.crossModes()?.patch.sampler === "auto"
    ? "use sampler=auto, which finds the modes and jumps between them"
    : "use tempering (sampler.temperatures)";
}

/**
 * A run with thousands of values stores few steps of each, and no further step adds to them. So the limit is at least
 * what the largest of so many R-hats reaches by chance from independent draws, in one run in a thousand.
 */
function rhatLimit({ draws, parameters }: Case): number {
  if (parameters.length < MANY || draws.interacting) return RHAT.unsure;
  const freedom = 2 * draws.ensembles * Math.min(draws.walkers, Math.ceil(16 / draws.ensembles)) - 1;
  // The quantile of χ² over its degrees of freedom is that of Wilson and Hilferty (1931).
  const spread = 2 / (9 * freedom);
  const ratio = (1 - spread - normalQuantile(1e-3 / parameters.length) * Math.sqrt(spread)) ** 3;
  const chance = Math.sqrt(1 + (2 * (ratio - 1)) / draws.values.length);
  return Math.max(RHAT.unsure, Math.ceil(1000 * chance) / 1000);
}

function disagreement(run: Case, settled: boolean, explain: Explanation): Finding | undefined {
  const { draws, parameters, logDensityRhat, iterations, remedies } = run;
  const who = draws.interacting ? "ensembles" : "chains";
  const worst = greatest(parameters, (p) => p.rhat);
  const drifting = greatest(parameters, (p) => p.meansRhat);
  const divided = greatest(parameters, (p) => p.walkersRhat);
  const modes = () =>
    `They may have settled in different modes, or still be drifting. Lengthen the warm-up, or ${crossing(run)}.`;
  const apart = (code: string, symptom: string, about?: Estimates, guess = modes) => {
    const cause = explain(about);
    return finding(
      "bad",
      code,
      `${symptom} ${cause ?? guess()}`,
      cause ? undefined : crossingOrWarmup(run, about),
    );
  };
  const nearly = (name: string, rhat: number, limit: number) =>
    finding(
      "unsure",
      "high-rhat",
      `R-hat of ${name} is ${rhat.toFixed(3)}, above ${limit}: the ${who} do not quite agree yet. Run for longer.`,
      remedies?.moreSteps(3 * iterations),
    );

  if (worst && worst.rhat > RHAT.bad)
    return apart(
      "disagree",
      `The ${who} disagree about ${worst.name} (R-hat ${worst.rhat.toFixed(2)}).`,
      worst,
    );
  if (!settled) return undefined;
  if (drifting && drifting.meansRhat > RHAT.bad)
    return apart(
      "disagree",
      `The ensembles disagree about the mean of ${drifting.name} by more than chance allows.`,
      drifting,
    );
  if (divided && divided.walkersRhat > RHAT.bad) {
    const guess = () =>
      `The weights of the modes may only reflect the start. To weigh them, ${crossing(run)}.`;
    return apart("not-mixing", `Walkers keep to separate regions of ${divided.name}.`, divided, guess);
  }
  if (logDensityRhat > RHAT.bad)
    return apart(
      "disagree",
      `The ${who} disagree about the log density (R-hat ${logDensityRhat.toFixed(2)}).`,
    );
  const limit = rhatLimit(run);
  if (worst && worst.rhat > limit) return nearly(worst.name, worst.rhat, limit);
  if (logDensityRhat > LOG_DENSITY_RHAT) return nearly("the log density", logDensityRhat, LOG_DENSITY_RHAT);
  return undefined;
}

/** Chains that each forget their start quickly and still differ are in separate modes. Slow ones may be on their way. */
function crossingOrWarmup(run: Case, about?: Estimates) {
  const quick = !about || isSettled(run, about);
  return (quick ? run.remedies?.crossModes() : undefined) ?? run.remedies?.longerWarmup();
}

function lowEss({ parameters, iterations, remedies }: Case): Finding | undefined {
  const fewest = (p: Estimates) => Math.min(p.ess, p.essTail || Infinity);
  const scarcest = least(parameters, fewest);
  if (!scarcest || fewest(scarcest) >= MIN_ESS) return undefined;
  return finding(
    "unsure",
    "low-ess",
    `The draws of ${scarcest.name} are worth only ${whole(fewest(scarcest))} independent ones, and ${MIN_ESS} are needed. Run for longer, or add walkers.`,
    remedies?.moreSteps(iterations * (MIN_ESS / fewest(scarcest) - 1)),
  );
}

function inexact({ parameters, biased, remedies }: Case, explain: Explanation): Finding | undefined {
  const errors = (p: Case["parameters"][number]) => Math.abs(p.mean - p.exactMean) / p.mcse;
  const furthest = greatest(parameters, errors);
  if (!furthest || errors(furthest) <= STANDARD_ERRORS) return undefined;
  const cause = biased ? "That is the sampler's bias." : explain(furthest);
  return finding(
    "bad",
    "inexact",
    `The mean of ${furthest.name} is ${rough(errors(furthest))} standard errors from the exact answer, though the run looks settled. ` +
      (cause ??
        "It has missed part of the target: start wider, use tempering (sampler.temperatures), or take another sampler."),
    biased ? remedies?.switchToAuto() : cause ? undefined : remedies?.crossModes(),
  );
}

export function convergence(run: Case, explain: Explanation): (Finding | undefined)[] {
  const settled = run.parameters.every((p) => isSettled(run, p));
  const apart = disagreement(run, settled, explain);
  if (settled && apart?.severity === "bad") return [apart];
  const short = tooShort(run);
  return short ? [short, apart] : [apart, lowEss(run), inexact(run, explain)];
}
