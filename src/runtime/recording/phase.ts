import { Moments } from "../../diagnostics/moments.ts";
import { History, type Snapshot } from "./history.ts";
import { emptyCounters, type BatchReader, type RecordRequest } from "./batch.ts";

/** This is all that the host keeps of warm-up, or of the iterations after it. */
export class Phase {
  iterations = 0;
  readonly counters = emptyCounters();
  readonly history: History;
  /** The last column is the log density. */
  readonly moments: Moments;

  /** `budget` bounds the stored values. */
  constructor(
    { ensembles, walkers }: { ensembles: number; walkers: number },
    dim: number,
    readonly thin: number,
    budget: number,
  ) {
    this.history = new History(ensembles, walkers, dim, budget);
    this.moments = new Moments(ensembles, walkers, dim + 1);
  }

  /** Gives what is wanted of this phase's iteration number `iteration`, counted from 0. */
  request(iteration: number): RecordRequest {
    const { walkers, stride } = this.history.retention;
    const moments = (iteration + 1) % this.thin === 0;
    return { moments, walkers: moments && Math.floor(iteration / this.thin) % stride === 0 ? walkers : 0 };
  }

  /** Gives the iteration's snapshot, if it has one. */
  absorb(reader: BatchReader): Snapshot | undefined {
    reader.addCounters(this.counters);
    if (++this.iterations % this.thin !== 0) return undefined;
    const snapshot = reader.snapshot();
    if (snapshot) this.history.add(this.moments.steps, snapshot);
    reader.addMoments(this.moments);
    return snapshot;
  }

  serialise() {
    const { iterations, counters, history, moments } = this;
    return { iterations, counters, history: history.serialise(), moments: moments.serialise() };
  }

  restore(data: ReturnType<Phase["serialise"]>): void {
    this.iterations = data.iterations;
    Object.assign(this.counters, data.counters);
    this.history.restore(data.history);
    this.moments.restore(data.moments);
  }
}
