import type { Entry, Feature } from "../entries/entry.ts";
import { param, type Params, type ValuesOf } from "../entries/params.ts";
import type { Kernel } from "../kernel/index.ts";
import type { Population } from "./population.ts";

/** One dispatch. Its kernel's arguments are the iteration's two words, then `group` and `stage`. */
export interface Pass {
  kernel: Kernel;
  group?: number;
  stage?: number;
  /** It proposes and decides. Repeated at another `stage`, it draws afresh. */
  moves?: boolean;
  /** The iterations in which it runs, if not all. */
  runs?: (iteration: number) => boolean;
}

export const during = (runs: (iteration: number) => boolean, passes: Pass[]): Pass[] =>
  passes.map((pass) => ({
    ...pass,
    runs: (iteration) => runs(iteration) && (pass.runs?.(iteration) ?? true),
  }));

/** The iterations from `from` up to `to`. */
export const span = (from: number, to: number) => (iteration: number) => iteration >= from && iteration < to;

export interface Traits {
  needs: Feature[];
  /** The target is exactly invariant; otherwise the sampler is biased by design. */
  exact: boolean;
  affineInvariant: boolean;
  /** Walkers move by looking at others of their ensemble, so they are not independent chains. */
  interacting: boolean;
  /** Equal parts of an ensemble, which move in turn. `Infinity` gives each walker its own. */
  groups: number;
  /** One decision covers several walkers, whose moves are then not independent. */
  joint?: boolean;
  /** A move can cross the whole target, so a run needs few of them. */
  ballistic?: boolean;
  /** An iteration visits the coordinates one by one. */
  sweeps?: boolean;
  /** It weighs and resamples, and so tempers by itself. */
  resamples?: boolean;
  /** It puts a coarse model before the target. */
  screens?: boolean;
  /** Its draws are the prior's. */
  ofPrior?: boolean;
  /** Warm-up below which it runs, but badly. */
  ampleWarmup?: number;
  leastWalkers: number;
  /** Walkers below which it runs, but badly. */
  ampleWalkers?: number;
  /** Walkers above which it only grows slower. */
  enoughWalkers?: number;
  mostWalkers?: number;
  mostDim?: number;
  /** Why float32 will not do, as a clause. */
  float64?: string;
  /** Why these parameters cannot go together, and the remedy. */
  conflict?: string;
}

export interface SamplerEntry<P extends Params = Params> extends Entry<P> {
  family:
    | "No tuning"
    | "Ensemble moves"
    | "Hamiltonian"
    | "Ensemble quasi-Newton"
    | "Interacting particles"
    | "Derivative-free"
    | "Function space"
    | "Two-stage and multilevel"
    | "One coordinate at a time"
    | "Independent chains"
    | "Sequential"
    | "Filters";
  /** Other ids, each standing for this entry with some parameters set. */
  aliases?: Record<string, Record<string, string>>;
  traits(params: ValuesOf<P>, dim: number, offers: Feature[]): Traits;
  /** The passes of one iteration, in order. */
  build(params: ValuesOf<P>, population: Population): Pass[];
}

export const defineSampler = <P extends Params>(entry: SamplerEntry<P>) => entry as unknown as SamplerEntry;

export const TEST = param.choice("Test", ["metropolis", "none"]);

export const independentChains = (...needs: Feature[]): Traits => ({
  needs,
  exact: true,
  affineInvariant: false,
  interacting: false,
  groups: 1,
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
  groups: 2,
  leastWalkers: dim + 3,
  ampleWalkers: Math.max(2 * dim + 2, 16),
});
