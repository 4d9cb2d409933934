import { Moments } from "../diagnostics/moments.ts";
import { History } from "./history.ts";
import { emptyTally, type Recording, type Request } from "./tape.ts";

/** All that the host keeps of warm-up, or of the iterations after it. */
export class Phase {
  iterations = 0;
  readonly tally = emptyTally();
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

  /** What is wanted of this phase's iteration number `iteration`, counted from 0. */
  request(iteration: number): Request {
    const { walkers, stride } = this.history.retention;
    const moments = (iteration + 1) % this.thin === 0;
    return { moments, walkers: moments && Math.floor(iteration / this.thin) % stride === 0 ? walkers : 0 };
  }

  absorb(recording: Recording): void {
    recording.addTally(this.tally);
    if (++this.iterations % this.thin !== 0) return;
    if (recording.snapshot) this.history.add(this.moments.steps, recording.snapshot);
    recording.addMoments(this.moments);
  }
}
