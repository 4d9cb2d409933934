/** Where a run's iterations are computed: its engine, its workers, and recovery when either is lost. */
import { DeviceLost, OutOfMemory, type Engine } from "../engines/engine.ts";
import { openEngine, type EngineChoice, type Opened } from "../engines/open.ts";
import type { SetUp } from "../numerics/progress.ts";
import type { Target } from "../targets/target.ts";
import type { Checkpoint } from "./checkpoint.ts";
import { WorkerPool, type WorkerFactory } from "./workers/pool.ts";
import { engineFor } from "./choose-engine.ts";
import { PoolScaler } from "./workers/scaler.ts";
import { RunRecord } from "./run-record.ts";
import type { Preset } from "../config/preset.ts";
import { Shard } from "./workers/shard.ts";
import { startingCloud } from "./start.ts";
import { Simulation } from "./simulation.ts";

export interface ExecutorOptions {
  /** This gives one point for each walker, in place of the preset's start. */
  start?: ArrayLike<number>[];
  /** This hears of long work before the first iteration, and may throw to end it. */
  onSetUp?: (progress: SetUp) => void;
  /** This lets a long run on the CPU divide its ensembles among workers. */
  workerFactory?: WorkerFactory;
  openEngine?: (choice: EngineChoice) => Promise<Opened>;
}

const CHECKPOINT_MS = 2000;
/** A device that is lost more often than this is given up for the CPU. */
const MAX_LOSSES = 2;

export class Executor {
  pool!: WorkerPool;
  readonly scaler?: PoolScaler;
  /** This says why the engine is the CPU, where that was not asked for. */
  fallback?: string;
  private checkpointDue = 0;
  /** Kernels that can trace a move are slower, so they are compiled only once a trace is asked for. */
  private traced = false;
  private losses = 0;

  /** At most `maxWalkers` of each ensemble are ever read back. With a `checkpoint`, the run goes on from it. */
  constructor(
    private readonly preset: Preset,
    private readonly target: Target,
    private readonly record: RunRecord,
    private readonly options: ExecutorOptions,
    private readonly maxWalkers: number,
    private checkpoint?: Checkpoint,
  ) {
    if (options.workerFactory && !target.execution.external)
      this.scaler = new PoolScaler(preset, options.workerFactory, maxWalkers);
  }

  /** This is the simulation that runs in the calling worker. */
  get simulation(): Simulation {
    return this.pool.own.simulation;
  }

  get engine(): Engine {
    return this.simulation.engine;
  }

  /** A lone CPU engine cannot be lost, so it never needs a checkpoint. */
  get checkpointIsDue(): boolean {
    return (this.engine.id !== "cpu" || this.pool.size > 1) && performance.now() > this.checkpointDue;
  }

  async start(): Promise<void> {
    await this.open(this.preset.engine).catch((error) => this.recover(error));
    if (this.options.workerFactory?.eager && this.engine.id === "cpu") await this.scaler?.begin();
  }

  /** Repeats `operation` until it ends without the loss of a device or a worker. */
  async withRecovery<T>(operation: () => Promise<T>): Promise<T> {
    for (;;) {
      try {
        return await operation();
      } catch (error) {
        await this.recover(error);
      }
    }
  }

  async saveCheckpoint(): Promise<void> {
    const began = performance.now();
    this.checkpoint = await this.pool.checkpoint();
    this.checkpointDue = performance.now() + Math.max(CHECKPOINT_MS, 20 * (performance.now() - began));
  }

  /** Hands the workers their ensembles, if they have become ready. */
  async adoptWorkers(): Promise<void> {
    const ready = this.scaler?.take();
    if (!ready) return;
    this.checkpoint = await this.pool.checkpoint();
    this.pool.dispose();
    const { engine } = await openEngine("cpu");
    this.pool = new WorkerPool(await this.shardOn(engine, { ...this.preset, ...ready.own }), ready.remote);
    await this.pool.restore(this.checkpoint, this.record.iteration);
  }

  /** Recompiles the run with kernels that trace moves, unless it has them already. */
  async beginTracing(): Promise<void> {
    if (this.traced) return;
    this.checkpoint = await this.pool.checkpoint();
    this.traced = true;
    this.dispose();
    // A run that has left its GPU does not go back.
    await this.open(this.engine.id === "cpu" && this.losses > 0 ? "cpu" : this.preset.engine);
  }

  dispose(): void {
    this.pool?.dispose();
    this.scaler?.end();
  }

  private shardOn(engine: Engine, preset: Preset): Promise<Shard> {
    const { target, options, maxWalkers, traced } = this;
    return Shard.open(engine, preset, target, { onSetUp: options.onSetUp, maxWalkers, traced });
  }

  private async open(choice: EngineChoice): Promise<void> {
    const { preset, target, options, record } = this;
    const { engine, fallback, notice } = await engineFor(
      choice,
      preset,
      target,
      options.openEngine ?? openEngine,
    );
    this.fallback = fallback;
    if (notice) record.notify("engine", notice);
    const positions = this.checkpoint
      ? undefined
      : startingCloud(preset, target, engine.id === "cpu" ? (x) => x : Math.fround, options.start);
    this.pool = new WorkerPool(await this.shardOn(engine, preset));
    if (!positions) return this.pool.restore(this.checkpoint!, record.iteration);

    const { moved, evaluations } = await this.simulation.place(positions);
    record.startEvaluations = evaluations;
    if (moved > 0)
      record.notify(
        "start-moved",
        `${moved} walkers started where the density is not finite, and were drawn in towards the centre.`,
      );
    if (target.structure.dynamics) record.report = { filter: { record: [], particles: positions } };
    if (engine.id !== "cpu") await this.saveCheckpoint();
  }

  private async recover(error: unknown): Promise<void> {
    if (!(error instanceof DeviceLost)) throw error;
    const pooled = this.pool?.size > 1;
    this.pool?.dispose();
    if (pooled) this.scaler!.end();
    const choice =
      pooled || ++this.losses > MAX_LOSSES || error instanceof OutOfMemory ? "cpu" : this.preset.engine;
    const { fallback } = this;
    await this.open(choice).catch((next) => this.recover(next));
    const [what, where] = pooled
      ? [`A helping worker stopped (${error.message})`, "one core"]
      : [
          error instanceof OutOfMemory ? "The GPU ran out of memory" : "The GPU device was lost",
          this.engine.id === "cpu" ? "the CPU" : "a new device",
        ];
    if (choice === "cpu") this.fallback = pooled ? fallback : "the GPU failed";
    this.record.notify(
      "device-lost",
      `${what}. The run carried on from its last checkpoint, at iteration ${this.checkpoint?.iteration ?? 0}, on ${where}.`,
    );
  }
}
