/** This module sums up what a Hamiltonian sampler recorded beside its draws. */
import { max, min, sum } from "d3-array";
import type { HamiltonianContext } from "../../diagnostics/hamiltonian.ts";

const DEFAULT_MAX_DEPTH = 10;
/** Fewer energies than this give too noisy an E-BFMI. */
const MIN_ENERGIES = 50;
const MAX_DEPTH = 64;

/** These are one chain's. */
export class Trajectories {
  divergent = 0;
  /** This counts the trees of each depth. */
  readonly depths: number[] = [];
  private energies = { count: 0, latest: NaN, mean: 0, squares: 0, jumps: 0 };

  constructor(readonly maxDepth?: number) {}

  add({ divergent, depth, energy }: { divergent: number; depth: number; energy: number }): void {
    if (divergent > 0) this.divergent++;
    if (depth >= 0) {
      const bin = Math.min(MAX_DEPTH, Math.round(depth));
      this.depths[bin] = (this.depths[bin] ?? 0) + 1;
    }
    this.addEnergy(energy);
  }

  /** Takes the energies afresh, once the draws have been put in order. */
  reorder(energies: number[]): void {
    this.energies = { count: 0, latest: NaN, mean: 0, squares: 0, jumps: 0 };
    for (const energy of energies) this.addEnergy(energy);
  }

  /** This is the Bayesian fraction of missing information (Betancourt 2016). */
  get bfmi(): number | undefined {
    const { count, jumps, squares } = this.energies;
    return count < MIN_ENERGIES ? undefined : jumps / squares;
  }

  private addEnergy(energy: number): void {
    if (!Number.isFinite(energy)) return;
    const own = this.energies;
    if (own.count++ > 0) own.jumps += (energy - own.latest) ** 2;
    const shift = energy - own.mean;
    own.mean += shift / own.count;
    own.squares += shift * (energy - own.mean);
    own.latest = energy;
  }
}

export function hamiltonianContext(chains: Trajectories[]): HamiltonianContext & { divergent: number } {
  // Without the comments, the limit is the default unless some tree is deeper.
  const assumed = Math.max(DEFAULT_MAX_DEPTH, max(chains, ({ depths }) => depths.length - 1) ?? 0);
  const saturated = sum(chains, ({ depths, maxDepth = assumed }) => sum(depths.slice(maxDepth)));
  return {
    divergent: sum(chains, ({ divergent }) => divergent),
    bfmi: min(chains, ({ bfmi }) => bfmi),
    saturated: saturated / sum(chains, ({ depths }) => sum(depths)) || 0,
    maxDepth: min(chains, ({ maxDepth = assumed }) => maxDepth),
  };
}
