/** Draws from `ensembles` × `walkers` chains. Chain c belongs to ensemble ⌊c / walkers⌋. */
export interface Draws {
  names: string[];
  ensembles: number;
  /** In each ensemble. */
  walkers: number;
  /** The walkers of an ensemble moved by looking at each other, so only ensembles are independent. */
  interacting: boolean;
  /** Iterations between one stored step and the next. */
  thin: number;
  /** `values[step][chain * names.length + parameter]`. */
  values: ArrayLike<number>[];
  /** `logDensity[step][chain]`, up to a constant. */
  logDensity?: ArrayLike<number>[];
}

/** One series for each chain, all of the same length. */
export type Chains = Float64Array[];

/** One parameter's chains, from `walkers` evenly spaced walkers of each ensemble. */
export function chainsOf(draws: Draws, parameter: number, walkers = draws.walkers): Chains {
  const { values, names, ensembles } = draws;
  const offsets = Int32Array.from({ length: ensembles * walkers }, (_, c) => {
    const chain =
      Math.floor(c / walkers) * draws.walkers + Math.floor(((c % walkers) * draws.walkers) / walkers);
    return chain * names.length + parameter;
  });
  const flat = new Float64Array(offsets.length * values.length);
  values.forEach((row, step) => {
    for (let c = 0; c < offsets.length; c++) flat[c * values.length + step] = row[offsets[c]];
  });
  return cut(flat, offsets.length);
}

/** How many walkers of each ensemble give about `budget` values of one parameter. Small runs are never cut. */
export function walkersWithin(draws: Draws, budget: number): number {
  const affordable = Math.floor(budget / (draws.values.length * draws.ensembles));
  return Math.min(draws.walkers, Math.max(affordable, Math.ceil(16 / draws.ensembles)));
}

export function cut(flat: Float64Array, count: number): Chains {
  const length = flat.length / count;
  return Array.from({ length: count }, (_, c) => flat.subarray(c * length, (c + 1) * length));
}

export function pool(chains: Chains): Float64Array {
  const flat = new Float64Array(chains.length * chains[0].length);
  chains.forEach((chain, c) => flat.set(chain, c * chain.length));
  return flat;
}

export function mapChains(chains: Chains, f: (x: number) => number): Chains {
  const flat = pool(chains);
  for (let i = 0; i < flat.length; i++) flat[i] = f(flat[i]);
  return cut(flat, chains.length);
}

/** All the first halves, then all the second ones. An odd middle draw is dropped. */
export function splitInTime(chains: Chains): Chains {
  const half = Math.floor(chains[0].length / 2);
  return [
    ...chains.map((chain) => chain.subarray(0, half)),
    ...chains.map((chain) => chain.subarray(chain.length - half)),
  ];
}

export function groupsOf(chains: Chains, size: number): Chains[] {
  return Array.from({ length: chains.length / size }, (_, g) => chains.slice(g * size, (g + 1) * size));
}
