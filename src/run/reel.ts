/** What a tape holds once it is read: plain data, which can come from another thread. */
import type { Moments } from "../diagnostics/moments.ts";
import type { Values } from "../engines/engine.ts";
import { concatenated } from "./checkpoint.ts";
import type { Snapshot } from "./history.ts";

/** The outcomes that are counted, and then the sums. */
export const COUNTED = ["accepted", "nonFinite", "divergent", "collapsed"] as const;
export const TALLIED = [...COUNTED, "evaluations", "swapped"] as const;

export type Tally = Record<(typeof TALLIED)[number] | "proposals", number>;

export const emptyTally = () =>
  Object.fromEntries([...TALLIED, "proposals"].map((name) => [name, 0])) as Tally;

/** What to keep of an iteration, beyond its tally. */
export interface Request {
  moments: boolean;
  /** Of each ensemble, whose positions are wanted. */
  walkers: number;
}

export interface Layout {
  ensembles: number;
  walkers: number;
  /** Values reported of each walker, beside its log density. */
  dim: number;
  /** Proposals of a walker in an iteration. */
  moves: number;
  /** Walkers that are summed on the device. Sums are short, so float32 loses nothing; the host merges them in float64. */
  chunkSize: number;
}

/** A chunk has a mean and a sum of squares for each coordinate and the log density, and then its tally. */
export const chunkWidth = ({ dim }: Layout) => 2 * (dim + 1) + TALLIED.length;
export const slotSize = (layout: Layout) =>
  layout.ensembles * Math.ceil(layout.walkers / layout.chunkSize) * chunkWidth(layout);
export const snapshotSize = ({ ensembles, dim }: Layout, walkers: number) => ensembles * walkers * (dim + 1);

export interface Reel extends Layout {
  /** A slot for each iteration. */
  sums: Values;
  /** Of the iterations that asked for one: the positions, and then the log densities. */
  snapshots: Values;
}

/** Goes through the iterations of a batch. The reels are of successive ensembles. */
export class Playback {
  private slot = -1;
  /** Of each ensemble, in the snapshots: how many walkers there were before this iteration's, and in it. */
  private before = 0;
  private walkers = 0;

  constructor(private readonly reels: Reel[]) {}

  next({ walkers }: Request): void {
    this.slot++;
    this.before += this.walkers;
    this.walkers = walkers;
  }

  addTally(to: Tally): void {
    for (const reel of this.reels) {
      const [{ sums }, width, size] = [reel, chunkWidth(reel), slotSize(reel)];
      to.proposals += reel.ensembles * reel.walkers * reel.moves;
      for (let k = this.slot * size + width - TALLIED.length; k < (this.slot + 1) * size; k += width) {
        to.accepted += sums[k];
        to.nonFinite += sums[k + 1];
        to.divergent += sums[k + 2];
        to.collapsed += sums[k + 3];
        to.evaluations += sums[k + 4];
        to.swapped += sums[k + 5];
      }
    }
  }

  addMoments(to: Moments): void {
    let ensemble = 0;
    for (const reel of this.reels) {
      const [{ sums, ensembles, walkers, chunkSize }, width] = [reel, chunkWidth(reel)];
      for (let e = 0, k = this.slot * slotSize(reel); e < ensembles; e++, ensemble++) {
        for (let first = 0; first < walkers; first += chunkSize, k += width)
          to.add(ensemble, first, Math.min(chunkSize, walkers - first), sums, k);
      }
    }
    to.endStep();
  }

  snapshot(): Snapshot | undefined {
    const { reels, before, walkers } = this;
    if (walkers === 0) return undefined;
    const gathered = (from: number, to: number) =>
      concatenated(
        reels.map((reel) => {
          const [start, chains] = [snapshotSize(reel, before), reel.ensembles * walkers];
          return reel.snapshots.subarray(start + from * chains, start + to * chains);
        }),
      );
    const [{ dim }] = reels;
    return { walkers, positions: gathered(0, dim), logDensity: gathered(dim, dim + 1) };
  }
}
