/** A sampler and a target, compiled for one engine. It moves walkers and keeps no record. */
import type { Dispatch, Engine, Values } from "../engines/engine.ts";
import { local, type Kernel } from "../kernel/index.ts";
import type { Narrator } from "../samplers/narration.ts";
import { OUTCOME, Population, STATUS, STATUS_WIDTH } from "../samplers/population.ts";
import type { Pass } from "../samplers/sampler.ts";
import type { Target } from "../targets/target.ts";
import type { Preset } from "./preset.ts";
import { InputError, setTo } from "./problems.ts";

export interface Checkpoint {
  iteration: number;
  buffers: Values[];
}

type Program = (Required<Omit<Pass, "kernel">> & { dispatch: Dispatch })[];

/** Each try halves a walker's distance from the target's centre. */
const PLACEMENT_TRIES = 40;

async function compile(engine: Engine, passes: Pass[]): Promise<Program> {
  const compiled = new Map<Kernel, Promise<Dispatch>>();
  return Promise.all(
    passes.map(async ({ kernel, half = 0, stage = 0, warmupOnly = false }) => {
      if (!compiled.has(kernel)) compiled.set(kernel, engine.compile(kernel));
      return { half, stage, warmupOnly, dispatch: await compiled.get(kernel)! };
    }),
  );
}

export class Simulation {
  iteration = 0;

  static async open(
    engine: Engine,
    preset: Preset,
    target: Target,
    narrator?: Narrator,
  ): Promise<Simulation> {
    const [{ entry, params, traits }] = preset.lanes;
    const team = target.expensive || target.names.length > engine.longestSolo;
    const population = new Population(
      target,
      { ...preset, team, gradients: traits.needs.includes("gradient") },
      narrator,
    );
    return new Simulation(engine, population, await compile(engine, entry.build(params, population)));
  }

  private constructor(
    readonly engine: Engine,
    readonly population: Population,
    private readonly program: Program,
  ) {}

  /** Queues one iteration. */
  step(): void {
    const { iteration } = this;
    const warm = iteration < this.population.shape.warmup;
    for (const { dispatch, half, stage, warmupOnly } of this.program) {
      if (warm || !warmupOnly) dispatch(iteration | 0, Math.floor(iteration / 2 ** 32), half, stage);
    }
    this.iteration++;
  }

  /**
   * Sets the walkers down and evaluates the target there. One at a non-finite density could never move, so it is
   * drawn in towards the centre. Resolves to how many were, and the evaluations spent.
   */
  async place(positions: Float64Array): Promise<{ moved: number; evaluations: number }> {
    const { engine, population } = this;
    const { dim, target } = population;
    const evaluate = await engine.compile(
      population.perWalker("place", "all", (walker) => {
        const gradient = population.gradients ? walker.gradient : local(dim);
        const { value, valid } = population.evaluate(walker.x, gradient);
        const sound = population.gradients ? valid.and(gradient.squaredNorm().isFinite()) : valid;
        walker.status.set(STATUS.logDensity, value);
        walker.report(sound.select(OUTCOME.accepted, OUTCOME.nonFinite), 0);
      }),
    );
    const count = positions.length / dim;
    let moved = 0;
    for (let tries = 1; tries <= PLACEMENT_TRIES; tries++) {
      engine.write(population.positions, positions);
      evaluate(0, 0, 0, 0);
      const status = await engine.read(population.status);
      let outside = 0;
      for (let w = 0; w < count; w++) {
        if (status[w * STATUS_WIDTH + STATUS.outcome] === OUTCOME.accepted) continue;
        outside++;
        for (let i = 0; i < dim; i++)
          positions[w * dim + i] = (positions[w * dim + i] + target.start.centre(i)) / 2;
      }
      if (outside === 0) return { moved, evaluations: tries * count };
      moved = Math.max(moved, outside);
    }
    throw new InputError([
      {
        message:
          "The density is not finite at the start, nor anywhere between it and the target's centre. Start elsewhere.",
        fix: setTo("init", "default"),
      },
    ]);
  }

  async checkpoint(): Promise<Checkpoint> {
    const { iteration, engine, population } = this;
    return {
      iteration,
      buffers: await Promise.all(population.persistent.map((buffer) => engine.read(buffer))),
    };
  }

  restore({ iteration, buffers }: Checkpoint): void {
    this.population.persistent.forEach((buffer, k) => this.engine.write(buffer, buffers[k]));
    this.iteration = iteration;
  }
}
