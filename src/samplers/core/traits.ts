/**
 * This module describes what a sampler says about itself before it is built. Validation, defaults and the conformance
 * tests read this.
 */
import type { Feature } from "../../entries/entry.ts";

export interface Guarantees {
  /** The target is exactly invariant; otherwise the sampler is biased by design. */
  exact: boolean;
  /** Only its user vouches for `exact`, so each run tests that. */
  unproven?: boolean;
  affineInvariant: boolean;
  /** Its draws are the prior's. */
  samplesPrior?: boolean;
}

export interface Requirements {
  needs: Feature[];
  minWalkers: number;
  /** With fewer walkers it runs, but badly. */
  recommendedWalkers?: number;
  /** With more walkers it only grows slower. */
  maxUsefulWalkers?: number;
  maxWalkers?: number;
  maxDim?: number;
  /** With a shorter warm-up it runs, but badly. */
  recommendedWarmup?: number;
  /** This clause says why float32 will not do. */
  float64?: string;
}

export interface Schedule {
  /** Walkers move by looking at others of their ensemble, so they are not independent chains. */
  interacting: boolean;
  /** An ensemble has this many equal parts, which move in turn. `Infinity` gives each walker its own. */
  groups: number;
  /** One decision covers several walkers, whose moves are then not independent. */
  joint?: boolean;
  /** A move can cross the whole target, so a run needs few of them. */
  longMoves?: boolean;
  /** An iteration visits the coordinates one by one. */
  sweeps?: boolean;
  /** It weighs and resamples, and so tempers by itself. */
  resamples?: boolean;
  /** It puts a coarse model before the target. */
  screens?: boolean;
}

export interface Traits {
  guarantees: Guarantees;
  requirements: Requirements;
  schedule: Schedule;
}

export type TraitChanges = { [Part in keyof Traits]?: Partial<Traits[Part]> };

export const extend = (base: Traits, changes: TraitChanges): Traits => ({
  guarantees: { ...base.guarantees, ...changes.guarantees },
  requirements: { ...base.requirements, ...changes.requirements },
  schedule: { ...base.schedule, ...changes.schedule },
});

export const independentChains = (...needs: Feature[]): Traits => ({
  guarantees: { exact: true, affineInvariant: false },
  requirements: { needs, minWalkers: 1 },
  schedule: { interacting: false, groups: 1 },
});

/**
 * Describes a move along differences within the other half. Those span at most N − 2 dimensions, and at N = dim + 2
 * their determinant is conserved, so the ensemble is ergodic only from dim + 3 walkers on.
 */
export const differenceMove = (dim: number, ...needs: Feature[]): Traits => ({
  guarantees: { exact: true, affineInvariant: true },
  requirements: { needs, minWalkers: dim + 3, recommendedWalkers: Math.max(2 * dim + 2, 16) },
  schedule: { interacting: true, groups: 2 },
});
