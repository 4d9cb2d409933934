import { normalQuantile } from "../numerics/normal.ts";
import { integratedTime } from "./autocorrelation.ts";
import { chainsOf, mapChains, walkersWithin, type Chains, type Draws } from "./draws.ts";
import { effectiveSize, ensembleEffectiveSize, squaredError } from "./ess.ts";
import type { Moments } from "./moments.ts";
import { Ranking } from "./ranks.ts";
import { nestedRhat, splitRhat } from "./rhat.ts";

/** What is unknown is NaN. */
export interface Estimates {
  name: string;
  mean: number;
  sd: number;
  q05: number;
  q50: number;
  q95: number;
  mcse: number;
  ess: number;
  essTail: number;
  tau: number;
  rhat: number;
  /** The autocorrelation time that the error of the mean implies. Unlike `tau`, it sees chains that disagree. */
  slowTau: number;
  /** R-hat of the ensembles' means, which is sensitive however many walkers each has. */
  meansRhat: number;
  /** R-hat as if walkers were independent: it can reveal trouble, but never rule it out. */
  walkersRhat: number;
}

/** Fewer stored steps than this say nothing about autocorrelation. */
export const LEAST_STEPS = 8;

const UNKNOWN = {
  mcse: NaN,
  ess: NaN,
  essTail: NaN,
  tau: NaN,
  rhat: NaN,
  slowTau: NaN,
  meansRhat: NaN,
  walkersRhat: NaN,
};

/** `moments` covers every draw, at `thin` iterations a step; about `budget` of the stored ones are ranked. */
export function estimate(draws: Draws, j: number, moments: Moments, thin: number, budget: number): Estimates {
  const whole = moments.column(j);
  const walkers = walkersWithin(draws, budget);
  const chains = chainsOf(draws, j, walkers);
  const ranking = Ranking.of(chains);
  const [q05, q50, q95] = [0.05, 0.5, 0.95].map((p) => (draws.values.length > 0 ? ranking.quantile(p) : NaN));
  const location = { name: draws.names[j], mean: whole.mean, sd: Math.sqrt(whole.variance), q05, q50, q95 };
  if (draws.values.length < LEAST_STEPS) return { ...location, ...UNKNOWN };
  if (chains.every((chain) => chain.every((x) => x === chain[0]))) return { ...location, ...UNKNOWN };

  const essOf = (x: Chains) => (draws.interacting ? ensembleEffectiveSize(x, walkers) : effectiveSize(x));
  const rhatOf = (x: Chains) => (draws.interacting ? nestedRhat(x, walkers) : splitRhat(x));
  const [bulk, folded] = [ranking, ranking.folded()].map((each) => each.scores(normalQuantile));
  const tails = [q05, q95].map((q) => essOf(mapChains(chains, (x) => Number(x <= q))));

  // The chains above may be a part of the run: some of its walkers, and one step in `stride`.
  const [share, stride] = [walkers / moments.walkers, draws.thin / thin];
  const covered = (whole.series[0].length * whole.batch) / moments.steps;
  const essOfPart = essOf(chains);
  const essOfMean =
    draws.interacting || stride > 1
      ? whole.variance / (squaredError(whole.series) * covered)
      : essOfPart / share;
  // The part's bulk ESS has much the same noise as its plain one, so scaling by their ratio cancels it.
  const gain = share === 1 && stride === 1 ? 1 : essOfMean / essOfPart || 1;
  const slowTau = (moments.steps * thin * moments.ensembles * moments.walkers) / essOfMean;
  // The window rule fails on antithetic chains, and cannot see below the stride.
  const storedTau = integratedTime(chains);
  const resolved = storedTau > (stride > 1 ? 3 : 0.5);

  return {
    ...location,
    mcse: Math.sqrt(whole.variance / essOfMean),
    ess: essOf(bulk) * gain,
    essTail: Math.min(...tails) * Math.max(1 / share, Math.min(stride / share, gain)),
    tau: resolved ? storedTau * draws.thin : Math.min(slowTau, 3 * draws.thin),
    rhat: Math.max(rhatOf(bulk), rhatOf(folded) || 0),
    slowTau,
    meansRhat: draws.interacting ? splitRhat(whole.series) : NaN,
    walkersRhat: draws.interacting ? splitRhat(bulk) : NaN,
  };
}
