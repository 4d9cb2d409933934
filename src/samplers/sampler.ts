import type { Entry, Feature } from "../entries/entry.ts";
import type { Params, ValuesOf } from "../entries/params.ts";
import type { Kernel } from "../kernel/index.ts";
import type { Population } from "./population.ts";

/** One dispatch. Its kernel's arguments are the iteration's two words, then `half` and `stage`. */
export interface Pass {
  kernel: Kernel;
  half?: number;
  stage?: number;
  warmupOnly?: boolean;
}

export interface Traits {
  needs: Feature[];
  /** The target is exactly invariant; otherwise the sampler is biased by design. */
  exact: boolean;
  affineInvariant: boolean;
  /** Walkers move by looking at the other half of their ensemble, so they are not independent chains. */
  interacting: boolean;
  /** One decision covers several walkers, whose moves are then not independent. */
  joint?: boolean;
  leastWalkers: number;
  /** Walkers below which it runs, but badly. */
  ampleWalkers?: number;
  mostWalkers?: number;
  mostDim?: number;
  /** The largest share of one buffer that a walker takes, if that is more than its position. */
  valuesPerWalker?: number;
}

export interface SamplerEntry<P extends Params = Params> extends Entry<P> {
  family: "Ensemble moves" | "Hamiltonian" | "Independent chains";
  /** Other ids, each standing for this entry with some parameters set. */
  aliases?: Record<string, Record<string, string>>;
  traits(params: ValuesOf<P>, dim: number): Traits;
  /** The passes of one iteration, in order. */
  build(params: ValuesOf<P>, population: Population): Pass[];
}

export const defineSampler = <P extends Params>(entry: SamplerEntry<P>) => entry as unknown as SamplerEntry;

export const independentChains = (...needs: Feature[]): Traits => ({
  needs,
  exact: true,
  affineInvariant: false,
  interacting: false,
  leastWalkers: 1,
});

/**
 * A move along differences within the other half. Those span at most N − 2 dimensions, and at N = dim + 2 their
 * determinant is conserved, so the ensemble is ergodic only from dim + 3 walkers on.
 */
export const differenceMove = (dim: number, ...needs: Feature[]): Traits => ({
  needs,
  exact: true,
  affineInvariant: true,
  interacting: true,
  leastWalkers: dim + 3,
});
