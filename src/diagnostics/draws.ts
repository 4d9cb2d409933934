import { total } from "../numerics/arrays.ts";

/** This is draws from `ensembles` × `walkers` chains. Chain c belongs to ensemble ⌊c / walkers⌋. */
export interface Draws {
  names: string[];
  ensembles: number;
  /** Each ensemble has this many walkers. */
  walkers: number;
  /** The walkers of an ensemble moved by looking at each other, so only ensembles are independent. */
  interacting: boolean;
  /** This many iterations lie between one stored step and the next. */
  thin: number;
  /** A value is at `values[step][chain * names.length + parameter]`. */
  values: ArrayLike<number>[];
  /** This many of the last names are generated quantities, which may be NaN or infinite. */
  generated?: number;
  /** These values were reported too, but their draws are not here. */
  omitted?: string[];
  /** A chain's log density, up to a constant, is at `logDensity[step][chain]`. */
  logDensity?: ArrayLike<number>[];
}

/** Says whether a column is of the pointwise log likelihood. R writes its indices with dots. */
export const isLogLik = (name: string) => /^log_lik($|\[|\.\d)/.test(name);

/** This is one series for each chain. The walkers of one ensemble have the same length. */
export type Chains = Float64Array[];

/**
 * Counts each ensemble's steps. Where files differ in length, the longest ensembles come first, and the rows that the
 * others did not reach end early.
 */
export function lengthsOf({ values, names, ensembles, walkers }: Draws): number[] {
  let steps = values.length;
  return Array.from({ length: ensembles }, (_, e) => {
    while (steps > 0 && values[steps - 1].length <= e * walkers * names.length) steps--;
    return steps;
  });
}

/** Gives one parameter's chains, from `walkers` evenly spaced walkers of each ensemble. */
export function chainsOf(draws: Draws, parameter: number, walkers = draws.walkers): Chains {
  const { values, names, ensembles } = draws;
  const offsets = Int32Array.from({ length: ensembles * walkers }, (_, c) => {
    const chain =
      Math.floor(c / walkers) * draws.walkers + Math.floor(((c % walkers) * draws.walkers) / walkers);
    return chain * names.length + parameter;
  });
  const lengths = lengthsOf(draws).flatMap((length) => Array<number>(walkers).fill(length));
  const chains = cut(new Float64Array(total(lengths.length, (c) => lengths[c])), lengths);
  values.forEach((row, step) => {
    for (let c = 0; c < offsets.length && step < lengths[c]; c++) chains[c][step] = row[offsets[c]];
  });
  return chains;
}

/** Gives the log density as draws of one parameter, where it is known. */
export const logDensityOf = (draws: Draws): Draws | undefined =>
  draws.logDensity?.length ? { ...draws, names: ["the log density"], values: draws.logDensity } : undefined;

/** Chooses how many walkers of each ensemble give about `budget` values of one parameter. Small runs are never cut. */
export function walkersWithin(draws: Draws, budget: number): number {
  const affordable = Math.floor(budget / (draws.values.length * draws.ensembles));
  return Math.min(draws.walkers, Math.max(affordable, Math.ceil(16 / draws.ensembles)));
}

export function cut(flat: Float64Array, lengths: number[]): Chains {
  let end = 0;
  return lengths.map((length) => flat.subarray(end, (end += length)));
}

export const drawsIn = (chains: Chains) => total(chains.length, (c) => chains[c].length);

export function pool(chains: Chains): Float64Array {
  const flat = new Float64Array(drawsIn(chains));
  chains.reduce((offset, chain) => (flat.set(chain, offset), offset + chain.length), 0);
  return flat;
}

export function mapChains(chains: Chains, f: (x: number) => number): Chains {
  const flat = pool(chains);
  for (let i = 0; i < flat.length; i++) flat[i] = f(flat[i]);
  return cut(
    flat,
    chains.map((chain) => chain.length),
  );
}

/** Gives all the first halves, then all the second ones. An odd middle draw is dropped. */
export const splitInTime = (chains: Chains): Chains => [
  ...chains.map((chain) => chain.subarray(0, Math.floor(chain.length / 2))),
  ...chains.map((chain) => chain.subarray(Math.ceil(chain.length / 2))),
];

/** Averages one figure for each chain, weighted by the chains' lengths. */
export const meanOver = (chains: Chains, figures: number[]) =>
  total(chains.length, (c) => chains[c].length * figures[c]) / drawsIn(chains);

/** Gives the variance of one figure for each chain. A short chain's figure is noisier, so it weighs less. */
export function varianceOver(chains: Chains, figures: number[]): number {
  const centre = meanOver(chains, figures);
  const squares = figures.map((figure) => (figure - centre) ** 2);
  return (meanOver(chains, squares) * chains.length) / (chains.length - 1);
}

export function groupsOf(chains: Chains, size: number): Chains[] {
  return Array.from({ length: chains.length / size }, (_, g) => chains.slice(g * size, (g + 1) * size));
}
