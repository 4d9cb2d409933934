/** A sampler and a target, compiled for one engine. It moves walkers and keeps no record. */
import { range, sum } from "d3-array";
import { BUFFER_LIMIT, type Dispatch, type Engine } from "../engines/engine.ts";
import { workOf, type Kernel } from "../kernel/ir.ts";
import { watchingSetUp, type SetUp } from "../numerics/set-up.ts";
import { annealed } from "../samplers/annealing.ts";
import type { Narrator } from "../samplers/narration.ts";
import { OUTCOME, Population, STATUS, STATUS_WIDTH } from "../samplers/population.ts";
import type { Pass } from "../samplers/sampler.ts";
import { exchange, ladderOf, type Exchange } from "../samplers/tempering.ts";
import type { Target } from "../targets/target.ts";
import { concatenated, type Checkpoint } from "./checkpoint.ts";
import { mebibytes } from "./feasibility.ts";
import type { Reading } from "./journal.ts";
import { groupSizeOf, type Preset } from "./preset.ts";
import { InputError, setTo } from "../entries/problems.ts";

type Program = (Required<Omit<Pass, "moves">> & { dispatch: Dispatch })[];

/** Each try halves a walker's distance from the target's centre. */
const PLACEMENT_TRIES = 40;

async function compile(engine: Engine, passes: Pass[]): Promise<Program> {
  const compiled = new Map<Kernel, Promise<Dispatch>>();
  return Promise.all(
    passes.map(async ({ kernel, group = 0, stage = 0, runs = () => true }) => {
      if (!compiled.has(kernel)) compiled.set(kernel, engine.compile(kernel));
      return { kernel, group, stage, runs, dispatch: await compiled.get(kernel)! };
    }),
  );
}

/** What a sampler keeps beside the positions is known only once it is built, but still before anything is allocated. */
function checkMemory({ cache, state, work }: Population, { lanes: [{ entry }] }: Preset): void {
  const needed = Math.max(cache.length, state.buffer.length, work.buffer.length);
  if (needed > BUFFER_LIMIT) {
    throw new InputError(
      `${entry.id} needs ${mebibytes(needed)} of working memory for this run, past the memory limit of ${mebibytes(BUFFER_LIMIT)}. ` +
        "Use fewer walkers, ensembles or dimensions.",
    );
  }
}

export class Simulation {
  iteration = 0;

  static async open(
    engine: Engine,
    preset: Preset,
    target: Target,
    { narrator, onSetUp }: { narrator?: Narrator; onSetUp?: (progress: SetUp) => void } = {},
  ): Promise<Simulation> {
    const [{ entry, params, traits, tempering }] = preset.lanes;
    const { walkers, seed, warmup, skipped } = preset;
    const shape = {
      ensembles: preset.ensembles * tempering.temperatures,
      walkers,
      groups: walkers / groupSizeOf(preset),
      ladder: ladderOf(tempering),
      seed,
      skipped,
      warmup,
      gradients: traits.needs.includes("gradient"),
      residuals: traits.needs.includes("forward-map"),
      annealed: warmup > 0 && !traits.resamples,
      team: target.expensive || target.names.length > engine.longestSolo,
    };
    const population = new Population(target, shape, narrator);
    const swaps = exchange(population);
    const passes = [
      ...annealed(
        population,
        watchingSetUp(onSetUp, () => entry.build(params, population)),
      ),
      ...(swaps?.passes ?? []),
    ];
    checkMemory(population, preset);
    const initial = population.state.initialValues();
    if (initial) engine.write(population.state.buffer, initial);
    return new Simulation(engine, population, await compile(engine, passes), swaps);
  }

  private constructor(
    readonly engine: Engine,
    readonly population: Population,
    private readonly program: Program,
    readonly swaps?: Exchange,
  ) {}

  /** A rough count of the operations in the next iteration. */
  get work(): number {
    const due = this.program.filter(({ runs }) => runs(this.iteration));
    return sum(due, ({ kernel }) => kernel.items * workOf(kernel.body));
  }

  /** Queues one iteration. */
  step(): void {
    const { iteration } = this;
    for (const { dispatch, group, stage, runs } of this.program) {
      if (runs(iteration)) dispatch(iteration | 0, Math.floor(iteration / 2 ** 32), group, stage);
    }
    this.iteration++;
  }

  /**
   * Sets the walkers down and evaluates the target there. One at a non-finite density could never move, so it is
   * drawn in towards the centre. Resolves to how many were, and the evaluations spent.
   */
  async place(start: Float64Array): Promise<{ moved: number; evaluations: number }> {
    const { engine, population } = this;
    const { dim, target } = population;
    const evaluate = await engine.compile(
      population.perWalker("place", "all", (walker) => {
        const sound = walker.evaluate(walker).and(walker.gradient.squaredNorm().isFinite());
        walker.status.set(STATUS.outcome, sound.select(OUTCOME.accepted, OUTCOME.nonFinite));
      }),
    );
    // Every rung of a ladder begins alike.
    const positions = new Float64Array(population.positions.length);
    for (let offset = 0; offset < positions.length; offset += start.length) positions.set(start, offset);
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
      moved = Math.max(moved, outside / population.shape.ladder.length);
    }
    throw new InputError([
      {
        message:
          "The density is not finite at the start, nor anywhere between it and the target's centre. Start elsewhere.",
        fix: setTo("init", "default"),
      },
    ]);
  }

  /** Of each ensemble. */
  async readGauges(): Promise<Reading[]> {
    const { gauges, published = {}, shape } = this.population;
    const values = await this.engine.read(gauges.buffer);
    let offset = 0;
    return Array.from({ length: shape.ensembles }, () =>
      Object.fromEntries(
        Object.entries(published).map(([name, length]) => [
          name,
          values.subarray(offset, (offset += length)),
        ]),
      ),
    );
  }

  async checkpoint(): Promise<Checkpoint> {
    const { iteration, engine, population } = this;
    const rungs = population.shape.ladder.length;
    const blocks = population.persistent.map(async ({ buffer, blocks: places }) => {
      const values = await engine.read(buffer);
      return places.flatMap(([start, length]) =>
        range(rungs).map((k) =>
          values.subarray(start + (k * length) / rungs, start + ((k + 1) * length) / rungs),
        ),
      );
    });
    return { iteration, ensembles: population.replicas, blocks: (await Promise.all(blocks)).flat() };
  }

  restore({ iteration, blocks }: Checkpoint): void {
    const { persistent, shape } = this.population;
    const left = [...blocks];
    for (const { buffer, blocks: places } of persistent)
      this.engine.write(buffer, concatenated(left.splice(0, places.length * shape.ladder.length)));
    this.iteration = iteration;
  }
}
