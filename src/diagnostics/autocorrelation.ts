import FFT from "fft.js";
import { mean, total } from "../numerics/arrays.ts";
import { drawsIn, type Chains } from "./draws.ts";

const transforms = new Map<number, FFT>();

/**
 * Averages the chains' autocovariances with divisor n, weighted by their lengths. `normalise` first scales each moving
 * chain to variance 1.
 */
export function autocovariance(chains: Chains, normalise = false): Float64Array {
  const n = chains.reduce((longest, chain) => Math.max(longest, chain.length), 0);
  const size = 2 ** Math.ceil(Math.log2(2 * n));
  if (!transforms.has(size)) transforms.set(size, new FFT(size));
  const fft = transforms.get(size)!;
  const padded = new Float64Array(size);
  const spectrum = new Float64Array(2 * size);
  const power = new Float64Array(2 * size);
  let count = 0;
  for (const chain of chains) {
    if (normalise && chain.every((x) => x === chain[0])) continue;
    const centre = mean(chain);
    let squares = 0;
    for (let t = 0; t < chain.length; t++) squares += (padded[t] = chain[t] - centre) ** 2;
    padded.fill(0, chain.length, n);
    fft.realTransform(spectrum, padded);
    const weight = normalise ? chain.length / squares : 1;
    for (let k = 0; k <= size; k += 2) power[k] += weight * (spectrum[k] ** 2 + spectrum[k + 1] ** 2);
    count += chain.length;
  }
  fft.completeSpectrum(power);
  fft.inverseTransform(spectrum, power);
  return new Float64Array(n).map((_, lag) => spectrum[2 * lag] / count);
}

/** Chains that mix well need only their first lags, which are cheaper one by one than by a transform. */
const DIRECT_LAGS = 16;

function lagged(chain: Float64Array, centre: number, lag: number): number {
  let products = 0;
  for (let t = lag; t < chain.length; t++) products += (chain[t] - centre) * (chain[t - lag] - centre);
  return products;
}

/** Gives the same as `autocovariance`, but works out only the lags that are asked for. */
export function lazyAutocovariance(given: Chains, normalise = false): (lag: number) => number {
  const chains = normalise ? given.filter((chain) => chain.some((x) => x !== chain[0])) : given;
  const count = drawsIn(chains);
  const centres = chains.map(mean);
  const weights = chains.map((chain, c) => (normalise ? chain.length / lagged(chain, centres[c], 0) : 1));
  const first: number[] = [];
  let all: Float64Array | undefined;
  const direct = (lag: number) =>
    total(chains.length, (c) => weights[c] * lagged(chains[c], centres[c], lag)) / count;
  return (lag) =>
    lag < DIRECT_LAGS ? (first[lag] ??= direct(lag)) : (all ??= autocovariance(given, normalise))[lag];
}

export const autocorrelation = (chains: Chains) => autocovariance(chains, true);

/** The integrated autocorrelation time in steps, summed out to five times itself (Sokal 1997), as emcee does. */
export function integratedTime(chains: Chains): number {
  const rho = lazyAutocovariance(chains, true);
  const longest = chains.reduce((most, { length }) => Math.max(most, length), 0);
  let tau = 1;
  for (let lag = 1; lag < longest; lag++) {
    tau += 2 * rho(lag);
    if (lag >= 5 * tau) break;
  }
  return tau;
}
