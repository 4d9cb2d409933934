import { Moments } from "../../diagnostics/moments.ts";
import { BATCHES } from "../../diagnostics/unstored.ts";
import { History, type Snapshot } from "./history.ts";
import { emptyCounters, type BatchReader, type RecordRequest } from "./batch.ts";

/** This is all that the host keeps of warm-up, or of the iterations after it. */
export class Phase {
  iterations = 0;
  readonly counters = emptyCounters();
  readonly history: History;
  /** The last column is the log density. */
  readonly moments: Moments;
  /** Where only some columns are stored, the history and `moments` have only those, and this covers every column. */
  readonly allMoments?: Moments;

  /** `budget` bounds the stored values. */
  constructor(
    { ensembles, walkers }: { ensembles: number; walkers: number },
    private readonly dim: number,
    readonly thin: number,
    budget: number,
    readonly stored?: number[],
  ) {
    const width = stored?.length ?? dim;
    this.history = new History(ensembles, walkers, width, budget);
    this.moments = new Moments(ensembles, walkers, width + 1, stored && [...stored, dim]);
    if (stored) this.allMoments = new Moments(ensembles, walkers, dim, undefined, BATCHES);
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
    if (snapshot) this.history.add(this.moments.steps, this.narrowed(snapshot));
    reader.addMoments(this.moments);
    if (this.allMoments) reader.addMoments(this.allMoments);
    return snapshot;
  }

  private narrowed(snapshot: Snapshot): Snapshot {
    const { stored, dim } = this;
    if (!stored) return snapshot;
    const chains = snapshot.logDensity.length;
    const positions = snapshot.positions.slice(0, chains * stored.length);
    for (let c = 0; c < chains; c++)
      stored.forEach((j, k) => (positions[c * stored.length + k] = snapshot.positions[c * dim + j]));
    return { ...snapshot, positions };
  }

  serialise() {
    const { iterations, counters, history, moments } = this;
    return {
      iterations,
      counters,
      history: history.serialise(),
      moments: moments.serialise(),
      allMoments: this.allMoments?.serialise(),
    };
  }

  restore(data: ReturnType<Phase["serialise"]>): void {
    this.iterations = data.iterations;
    Object.assign(this.counters, data.counters);
    this.history.restore(data.history);
    this.moments.restore(data.moments);
    this.allMoments?.restore(data.allMoments!);
  }
}
