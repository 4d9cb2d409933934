import { mean, variance } from "../numerics/arrays.ts";
import { normalQuantile } from "../numerics/normal.ts";
import { integratedTime } from "./autocorrelation.ts";
import {
  chainsOf,
  drawsIn,
  logDensityOf,
  mapChains,
  pool,
  walkersWithin,
  type Chains,
  type Draws,
} from "./draws.ts";
import { effectiveSize, ensembleEffectiveSize, ensembleMeans, squaredError } from "./ess.ts";
import type { RunningMoments, Whole } from "./moments.ts";
import { Ranking } from "./ranks.ts";
import { nestedRhat, splitRhat } from "./rhat.ts";
import { isRoundingNoise, safeUnits } from "./rounding.ts";
import { judgeTails, type Tails } from "./tails.ts";

/** An estimate that is unknown is NaN. */
export interface Estimates extends Tails {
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
  /** This is the autocorrelation time that the error of the mean implies. Unlike `tau`, it sees chains that disagree. */
  slowTau: number;
  /** R-hat of the ensembles' means, which is sensitive however many walkers each has. */
  meansRhat: number;
  /** R-hat as if walkers were independent: it can reveal trouble, but never rule it out. */
  walkersRhat: number;
  /** No chain ever changed it, yet they hold different values. */
  stuckApart: boolean;
  /** No draw was NaN or infinite. Otherwise nothing is estimated. */
  finite: boolean;
}

/** Fewer stored steps than this say nothing about autocorrelation. */
export const MIN_STEPS = 8;

const UNKNOWN = {
  mcse: NaN,
  ess: NaN,
  essTail: NaN,
  tau: NaN,
  rhat: NaN,
  slowTau: NaN,
  meansRhat: NaN,
  walkersRhat: NaN,
  paretoK: NaN,
  heavyTail: false,
  stuckApart: false,
};

/** Sums of finite values beyond this may overflow float32 by themselves. */
const OVERFLOW_RISK = 1e30;

/** A log density that varies by less than this is flat, whatever its ranks say. */
const FLAT = 1e-3;

/** This is a column's moments, with the size of the run that they cover. */
interface Coverage extends Whole {
  walkers: number;
  /** This many iterations lie between its steps. */
  thin: number;
  /** This counts its draws. */
  count: number;
}

function storedCoverage(chains: Chains, { walkers, thin }: Draws): Coverage {
  const all = pool(chains);
  const series = ensembleMeans(chains, walkers);
  return { mean: mean(all), variance: variance(all), series, batch: 1, walkers, thin, count: all.length };
}

function rankRhat({ interacting, ensembles }: Draws, bulk: Chains, folded: Chains): number {
  const rhatOf = (x: Chains) => (interacting ? nestedRhat(x, x.length / ensembles) : splitRhat(x));
  return Math.max(rhatOf(bulk), rhatOf(folded) || 0);
}

/** Estimates how well `chains` mix. They may be a part of the run: some of its walkers, and one step in `stride`. */
function mixing(draws: Draws, chains: Chains, ranking: Ranking, whole: Coverage) {
  const walkers = chains.length / draws.ensembles;
  const essOf = (x: Chains) => (draws.interacting ? ensembleEffectiveSize(x, walkers) : effectiveSize(x));
  const [bulk, folded] = [ranking, ranking.folded()].map((each) => each.scores(normalQuantile));
  const essOfBulk = essOf(bulk);
  const tails = [0.05, 0.95]
    .map((p) => ranking.quantile(p))
    .map((q) => essOf(mapChains(chains, (x) => Number(x <= q))));

  const share = walkers / whole.walkers;
  const stride = draws.thin / whole.thin;
  const covered = (drawsIn(whole.series) * whole.batch * whole.walkers) / whole.count;
  const essOfPart = essOf(chains);
  const essOfMean =
    draws.interacting || stride > 1
      ? whole.variance / (squaredError(whole.series) * covered)
      : essOfPart / share;
  // The part's bulk ESS has much the same noise as its plain one, so scaling by their ratio cancels it.
  const gain = share === 1 && stride === 1 ? 1 : essOfMean / essOfPart || 1;
  const slowTau = (whole.count * whole.thin) / essOfMean;
  // The window rule fails on antithetic chains, and cannot see below the stride.
  const storedTau = integratedTime(chains);
  const resolved = storedTau > (stride > 1 ? 3 : 0.5);

  return {
    mcse: Math.sqrt(whole.variance / essOfMean),
    ess: essOfBulk * gain,
    essTail: Math.min(...tails) * Math.max(1 / share, Math.min(stride / share, gain)),
    tau: resolved ? storedTau * draws.thin : Math.min(slowTau, 3 * draws.thin),
    rhat: rankRhat(draws, bulk, folded),
    slowTau,
    meansRhat: draws.interacting ? splitRhat(whole.series) : NaN,
    walkersRhat: draws.interacting ? splitRhat(bulk) : NaN,
    stuckApart: false,
    ...judgeTails(
      chains,
      ranking.sorted,
      tails.map((ess) => ess || essOfBulk),
      essOf,
    ),
  };
}

/**
 * `moments` covers every draw, at `thin` iterations a step; without it, the stored draws are all that there are. About
 * `budget` of those are ranked.
 */
export function estimate(
  draws: Draws,
  j: number,
  moments: RunningMoments | undefined,
  thin: number,
  budget: number,
): Estimates {
  const walkers = walkersWithin(draws, budget);
  const chains = chainsOf(draws, j, walkers);
  const name = draws.names[j];
  // The running mean has seen the draws that were not stored.
  const running = moments?.steps ? moments.column(j) : undefined;
  const lost =
    running && !Number.isFinite(running.mean) && !pool(chains).some((x) => Math.abs(x) > OVERFLOW_RISK);
  if (lost || !chains.every((chain) => chain.every(Number.isFinite)))
    return { name, mean: NaN, sd: NaN, q05: NaN, q50: NaN, q95: NaN, ...UNKNOWN, finite: false };
  const ranking = Ranking.of(chains);
  const [q05, q50, q95] = [0.05, 0.5, 0.95].map((p) => (draws.values.length > 0 ? ranking.quantile(p) : NaN));

  // Running moments fail where squares leave the range of floating point, so the stored draws stand in for them.
  const units = safeUnits(ranking.sorted, draws.values[0] instanceof Float32Array);
  const { origin, unit } = units ?? { origin: 0, unit: 1 };
  const inUnits = (x: Chains) => (units ? mapChains(x, (value) => value / unit - origin / unit) : x);
  const whole: Coverage =
    moments && !units
      ? {
          ...(running ?? moments.column(j)),
          walkers: moments.walkers,
          thin,
          count: moments.steps * moments.ensembles * moments.walkers,
        }
      : storedCoverage(inUnits(walkers === draws.walkers ? chains : chainsOf(draws, j)), draws);
  const sd = unit * Math.sqrt(whole.variance);
  const location = { name, mean: origin + unit * whole.mean, sd, q05, q50, q95, finite: true };
  if (draws.values.length < MIN_STEPS) return { ...location, ...UNKNOWN };

  const moving = chains.some((chain) => chain.some((x) => x !== chain[0]));
  if (isRoundingNoise(ranking.sorted, moving)) return { ...location, ...UNKNOWN };
  if (!moving) return { ...location, ...UNKNOWN, stuckApart: true };
  const scaled = inUnits(chains);
  const figures = mixing(draws, scaled, units ? Ranking.of(scaled) : ranking, whole);
  return { ...location, ...figures, mcse: unit * figures.mcse };
}

/** Gives R-hat of the log density, from about `budget` of its values. It is NaN where that is unknown or flat. */
export function logDensityRhat(draws: Draws, budget: number): number {
  const column = logDensityOf(draws);
  if (!column || column.values.length < MIN_STEPS) return NaN;
  const ranking = Ranking.of(chainsOf(column, 0, walkersWithin(column, budget)));
  const { sorted } = ranking;
  if (!(sorted.at(-1)! - sorted[0] > FLAT) || isRoundingNoise(sorted, true)) return NaN;
  return rankRhat(column, ranking.scores(normalQuantile), ranking.folded().scores(normalQuantile));
}
