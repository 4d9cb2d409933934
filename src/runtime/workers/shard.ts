/** A shard is successive ensembles of a run, on one engine. It moves them and tells what they did. */
import type { Engine, Values } from "../../engines/engine.ts";
import type { SetUp } from "../../numerics/progress.ts";
import type { Target } from "../../targets/target.ts";
import type { Checkpoint } from "../checkpoint.ts";
import type { Preset } from "../../config/preset.ts";
import type { RecordBatch, RecordRequest } from "../recording/batch.ts";
import { moveTracerOf, reporting, type Reported } from "../reported-values.ts";
import { Simulation } from "../simulation.ts";
import { Recorder } from "../recording/recorder.ts";
import type { StatsRow } from "../../samplers/core/stats.ts";

export interface ShardOptions {
  /** Bounds `Request.walkers`. */
  maxWalkers: number;
  traced?: boolean;
  onSetUp?: (progress: SetUp) => void;
}

export interface BatchResult {
  records: RecordBatch;
  /** These are there if the sampler declares statistics. */
  stats?: StatsRow[];
  /** A filter also sends its particles. */
  particles?: Values;
}

/** A shard offers this, whichever worker it is in. */
export type ShardApi = Pick<Shard, "advance" | "cloud" | "checkpoint" | "restore">;

export class Shard {
  /** The shard owns the engine, even if it fails to open. */
  static async open(engine: Engine, preset: Preset, target: Target, options: ShardOptions): Promise<Shard> {
    const { maxWalkers, traced, onSetUp } = options;
    try {
      const moveTracer = traced ? moveTracerOf(target) : undefined;
      const simulation = await Simulation.open(engine, preset, target, { moveTracer, onSetUp });
      const reported = await reporting(simulation);
      return new Shard(simulation, reported, await Recorder.open(simulation, reported, maxWalkers));
    } catch (error) {
      engine.dispose();
      throw error;
    }
  }

  private constructor(
    readonly simulation: Simulation,
    private readonly reported: Reported,
    readonly recorder: Recorder,
  ) {}

  /** Takes one iteration for each request. */
  async advance(requests: RecordRequest[]): Promise<BatchResult> {
    const { simulation, recorder } = this;
    for (const request of requests) {
      simulation.step();
      recorder.record(request);
    }
    const { buffers, target } = simulation.context;
    const [records, stats, particles] = await Promise.all([
      recorder.drain(),
      simulation.stats && simulation.readStats(simulation.stats),
      target.structure.dynamics && simulation.engine.read(buffers.positions),
    ]);
    return { records, stats, particles };
  }

  /** A filter's statistics last for one observation, so they must be read after each iteration. */
  get maxBatch(): number {
    return this.simulation.context.target.structure.dynamics ? 1 : Infinity;
  }

  /** Gives the given coordinates of the first `rows` walkers. */
  cloud(coordinates: number[], rows: number): Promise<Float32Array> {
    const { buffer, width, refresh } = this.reported;
    refresh();
    return this.simulation.engine.readColumns(buffer, width, rows, coordinates);
  }

  checkpoint(): Promise<Checkpoint> {
    return this.simulation.checkpoint();
  }

  /** The same random numbers retrace the steps from the checkpoint up to `iteration`. */
  async restore(checkpoint: Checkpoint, iteration: number): Promise<void> {
    const { simulation } = this;
    simulation.restore(checkpoint);
    while (simulation.iteration < iteration) simulation.step();
  }
}
