/** A batch of records is plain data, so it can come from another worker. */
import type { Moments } from "../../diagnostics/moments.ts";
import type { Values } from "../../engines/engine.ts";
import { concatenated } from "../../numerics/arrays.ts";
import type { Snapshot } from "./history.ts";

/** These are the outcomes that are counted, and then the sums. */
export const STATUS_COUNTERS = ["accepted", "nonFinite", "divergent", "collapsed"] as const;
export const COUNTERS = [...STATUS_COUNTERS, "evaluations", "swapped"] as const;

export type Counters = Record<(typeof COUNTERS)[number] | "proposals", number>;

export const emptyCounters = () =>
  Object.fromEntries([...COUNTERS, "proposals"].map((name) => [name, 0])) as Counters;

/** This says what to keep of an iteration, beyond its counters. */
export interface RecordRequest {
  moments: boolean;
  /** The positions of this many walkers of each ensemble are wanted. */
  walkers: number;
}

export interface BatchLayout {
  ensembles: number;
  walkers: number;
  /** Each walker reports this many values, beside its log density. */
  dim: number;
  /** Each walker makes this many proposals in an iteration. */
  moves: number;
  /**
   * This many walkers are summed on the device. Sums are short, so float32 loses nothing; the host merges them in
   * float64.
   */
  chunkSize: number;
}

/** A chunk has a mean and a sum of squares for each coordinate and the log density, and then its counters. */
export const chunkWidth = ({ dim }: BatchLayout) => 2 * (dim + 1) + COUNTERS.length;
export const slotSize = (layout: BatchLayout) =>
  layout.ensembles * Math.ceil(layout.walkers / layout.chunkSize) * chunkWidth(layout);
export const snapshotSize = ({ ensembles, dim }: BatchLayout, walkers: number) =>
  ensembles * walkers * (dim + 2);

export interface RecordBatch extends BatchLayout {
  /** The sums have a slot for each iteration. */
  sums: Values;
  /** Each iteration that asked for a snapshot has its positions here, then its log densities, and then its divergences. */
  snapshots: Values;
}

/** Goes through the iterations of a batch. The records are of successive ensembles. */
export class BatchReader {
  private slot = -1;
  /** These count each ensemble's walkers in the snapshots before this iteration's, and in it. */
  private before = 0;
  private walkers = 0;

  constructor(private readonly batches: RecordBatch[]) {}

  next({ walkers }: RecordRequest): void {
    this.slot++;
    this.before += this.walkers;
    this.walkers = walkers;
  }

  addCounters(to: Counters): void {
    for (const records of this.batches) {
      const { sums } = records;
      const width = chunkWidth(records);
      const size = slotSize(records);
      to.proposals += records.ensembles * records.walkers * records.moves;
      for (let k = this.slot * size + width - COUNTERS.length; k < (this.slot + 1) * size; k += width) {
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
    for (const records of this.batches) {
      const { sums, ensembles, walkers, chunkSize } = records;
      const width = chunkWidth(records);
      for (let e = 0, k = this.slot * slotSize(records); e < ensembles; e++, ensemble++) {
        for (let first = 0; first < walkers; first += chunkSize, k += width)
          to.add(ensemble, first, Math.min(chunkSize, walkers - first), sums, k);
      }
    }
    to.endStep();
  }

  snapshot(): Snapshot | undefined {
    const { batches, before, walkers } = this;
    if (walkers === 0) return undefined;
    const gathered = (from: number, to: number) =>
      concatenated(
        batches.map((records) => {
          const start = snapshotSize(records, before);
          const chains = records.ensembles * walkers;
          return records.snapshots.subarray(start + from * chains, start + to * chains);
        }),
      );
    const [{ dim }] = batches;
    return {
      walkers,
      positions: gathered(0, dim),
      logDensity: gathered(dim, dim + 1),
      divergent: gathered(dim + 1, dim + 2),
    };
  }
}
