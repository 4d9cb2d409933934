/**
 * The scaler decides when a run takes on workers. They start while it goes on alone, so a short run never waits for
 * them.
 */
import {
  openRemoteShards,
  rangesOf,
  type PoolWorker,
  type RemoteShard,
  type EnsembleRange,
  type WorkerFactory,
} from "./pool.ts";
import type { Preset } from "../../config/preset.ts";

/** A worker takes this many seconds to load, beyond those that the run's own set-up took. */
const LOADING = 0.2;
/** A run that is asked for less at a time is being paced, and has time to spare. */
const BUSY_SECONDS = 0.02;

export class PoolScaler {
  /** This is set when every worker has loaded. It says which ensembles stay with the caller. */
  private ready?: { own: EnsembleRange; remote: RemoteShard[] };
  private begun?: Promise<void>;
  private readonly workers: PoolWorker[] = [];
  private over = false;

  constructor(
    private readonly preset: Preset,
    private readonly workerFactory: WorkerFactory,
    private readonly maxWalkers: number,
  ) {}

  /** The arguments are in seconds: the run's set-up, its latest batch of work, and what it still has to do. */
  consider(setUp: number, elapsed: number, left: number): void {
    if (elapsed > BUSY_SECONDS && left > 4 * (LOADING + setUp)) void this.begin();
  }

  /** Only the first call counts. If a worker cannot start, the run stays alone. */
  begin(): Promise<void> {
    return (this.begun ??= this.recruit().catch(() => this.end()));
  }

  take(): PoolScaler["ready"] {
    const { ready } = this;
    this.ready = undefined;
    return ready;
  }

  /** Ends the workers, and starts no more. */
  end(): void {
    this.over = true;
    this.ready = undefined;
    this.workers.forEach((worker) => worker.terminate());
  }

  private async recruit(): Promise<void> {
    const [own, ...others] = rangesOf(this.preset, this.workerFactory.count);
    if (this.over || others.length === 0) return;
    for (const _ of others) this.workers.push(this.workerFactory.spawn());
    const remote = await openRemoteShards(this.workers, others, this.preset, this.maxWalkers);
    if (!this.over) this.ready = { own, remote };
  }
}
