/** Successive ensembles of a run, on one engine. It moves them and tells what they did. */
import type { Engine, Values } from "../engines/engine.ts";
import type { SetUp } from "../numerics/set-up.ts";
import type { Target } from "../targets/target.ts";
import type { Checkpoint } from "./checkpoint.ts";
import type { Reading } from "./journal.ts";
import type { Preset } from "./preset.ts";
import type { Reel, Request } from "./reel.ts";
import { narratorOf, reporting, type Reported } from "./report.ts";
import { Simulation } from "./simulation.ts";
import { Tape } from "./tape.ts";

export interface ShardOptions {
  /** Bounds `Request.walkers`. */
  mostWalkers: number;
  narrated?: boolean;
  onSetUp?: (progress: SetUp) => void;
}

export interface Harvest {
  reel: Reel;
  /** Where the sampler publishes gauges. */
  readings?: Reading[];
  /** Of a filter. */
  particles?: Values;
}

/** What is asked of a shard in any thread. */
export type Mover = Pick<Shard, "advance" | "cloud" | "checkpoint" | "restore">;

export class Shard {
  /** The shard owns the engine, even if it fails to open. */
  static async open(engine: Engine, preset: Preset, target: Target, options: ShardOptions): Promise<Shard> {
    const { mostWalkers, narrated, onSetUp } = options;
    try {
      const narrator = narrated ? narratorOf(target) : undefined;
      const simulation = await Simulation.open(engine, preset, target, { narrator, onSetUp });
      const reported = await reporting(simulation);
      return new Shard(simulation, reported, await Tape.open(simulation, reported, mostWalkers));
    } catch (error) {
      engine.dispose();
      throw error;
    }
  }

  private constructor(
    readonly simulation: Simulation,
    private readonly reported: Reported,
    readonly tape: Tape,
  ) {}

  /** One iteration for each request. */
  async advance(requests: Request[]): Promise<Harvest> {
    const { simulation, tape } = this;
    for (const request of requests) {
      simulation.step();
      tape.record(request);
    }
    const { published, positions, target } = simulation.population;
    const [reel, readings, particles] = await Promise.all([
      tape.drain(),
      published && simulation.readGauges(),
      target.dynamics && simulation.engine.read(positions),
    ]);
    return { reel, readings, particles };
  }

  /** The given coordinates of the first `rows` walkers. */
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
