import { mean, variance } from "../numerics/arrays.ts";
import { lazyAutocovariance } from "./autocorrelation.ts";
import { drawsIn, groupsOf, pool, splitInTime, varianceOver, type Chains } from "./draws.ts";

/**
 * Computes the effective sample size for the mean of independent chains, which are split in time (Vehtari et al. 2021).
 * Autocorrelations are summed in pairs for as long as those are positive and falling (Geyer 1992).
 */
export function effectiveSize(whole: Chains): number {
  const chains = splitInTime(whole);
  const count = drawsIn(chains);
  const n = count / chains.length;
  const gamma = lazyAutocovariance(chains);
  const within = (gamma(0) * n) / (n - 1);
  const spread = gamma(0) + varianceOver(chains, chains.map(mean));
  if (!(within > 0)) return NaN;
  const rho = (lag: number) => (lag === 0 ? 1 : 1 - (within - gamma(lag)) / spread);

  let tau = -1;
  let ceiling = Infinity;
  let lag = 0;
  for (; lag < n - 5 && rho(lag) + rho(lag + 1) > 0; lag += 2) {
    ceiling = Math.min(ceiling, rho(lag) + rho(lag + 1));
    tau += 2 * ceiling;
  }
  return count / Math.max(tau + Math.max(0, rho(lag)), 1 / Math.log10(count));
}

/** Gives the squared standard error of the grand mean of independent series. */
export const squaredError = (series: Chains) => variance(pool(series)) / effectiveSize(series);

export function ensembleMeans(chains: Chains, walkers: number): Chains {
  return groupsOf(chains, walkers).map((group) => {
    const means = new Float64Array(group[0].length);
    for (const chain of group) for (let t = 0; t < means.length; t++) means[t] += chain[t] / walkers;
    return means;
  });
}

/**
 * Computes the effective size of walkers that interact. Each ensemble's mean is one chain, which counts correlations
 * between its walkers.
 */
export function ensembleEffectiveSize(chains: Chains, walkers: number): number {
  return variance(pool(chains)) / squaredError(ensembleMeans(chains, walkers));
}
