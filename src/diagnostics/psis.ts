/** This module leaves out one observation by Pareto-smoothed importance sampling (Vehtari et al. 2017 and 2024). */
import { tabulate, total } from "../numerics/arrays.ts";
import { paretoFit } from "./tails.ts";

export interface PointEstimate {
  /** This is the log density of the observation, given all the others. */
  elpd: number;
  /** This is its log density given all the data. */
  lpd: number;
  /** This is NaN where the largest ratios are too alike, or too far apart, to be fitted. */
  paretoK: number;
  reliable: boolean;
}

/** The fitted shape is drawn towards this one, as by so many more draws. */
const PRIOR = { k: 0.5, draws: 10 };
const GRID_POINTS = 30;
/** Ratios that stay within this factor of their mean need no fit, as where a likelihood is constant. */
const EVEN = 2;

/** Above this shape, so many draws cannot give a reliable estimate. */
export const paretoLimit = (draws: number) => Math.min(0.7, 1 - 1 / Math.log10(draws));

function logSumExp(x: Float64Array): number {
  const top = x.reduce((a, b) => Math.max(a, b));
  return top + Math.log(total(x.length, (i) => Math.exp(x[i] - top)));
}

/** `logLik` holds the observation's draws in ascending order, and `efficiency` is their ESS over their number. */
export function leaveOut(logLik: Float64Array, efficiency: number): PointEstimate {
  const count = logLik.length;
  // The importance ratios are the reciprocals of the likelihood. They descend from 1.
  const ratios = tabulate(count, (s) => Math.exp(logLik[0] - logLik[s]));
  const length = Math.floor(Math.min(count / 5, 3 * Math.sqrt(count / efficiency)));
  const cutoff = ratios[length];
  const excesses = tabulate(length, (i) => ratios[length - 1 - i] - cutoff);
  const { shape, scale } = paretoFit(excesses, GRID_POINTS);
  const fitted = Number.isFinite(shape) && scale > 0;
  const k = fitted ? (length * shape + PRIOR.draws * PRIOR.k) / (length + PRIOR.draws) : NaN;
  const exceeded = (p: number) =>
    cutoff + scale * (k === 0 ? -Math.log(p) : Math.expm1(-k * Math.log(p)) / k);
  const smoothed = tabulate(fitted ? length : 0, (s) => Math.min(1, exceeded((s + 0.5) / length)));

  const weight = total(count, (s) => (s < smoothed.length ? smoothed[s] : ratios[s]));
  // A ratio that was not smoothed cancels its likelihood, so those draws make one term.
  const terms = tabulate(smoothed.length + 1, (s) =>
    s < smoothed.length ? Math.log(smoothed[s]) + logLik[s] : Math.log(count - s) + logLik[0],
  );
  return {
    elpd: logSumExp(terms) - Math.log(weight),
    lpd: logSumExp(logLik) - Math.log(count),
    paretoK: k,
    reliable: fitted ? k <= paretoLimit(count) : EVEN * weight >= count,
  };
}
