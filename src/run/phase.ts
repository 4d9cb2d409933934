import { Moments } from "../diagnostics/moments.ts";
import { History, type Snapshot } from "./history.ts";
import { emptyTally, type Playback, type Request } from "./reel.ts";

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

  /** Gives the iteration's snapshot, if it has one. */
  absorb(playback: Playback): Snapshot | undefined {
    playback.addTally(this.tally);
    if (++this.iterations % this.thin !== 0) return undefined;
    const snapshot = playback.snapshot();
    if (snapshot) this.history.add(this.moments.steps, snapshot);
    playback.addMoments(this.moments);
    return snapshot;
  }
}
