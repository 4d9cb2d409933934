/** A simulation is a sampler and a target, compiled for one engine. It moves walkers and keeps no record. */
import { range, sum } from "d3-array";
import { BUFFER_LIMIT, type Dispatch, type Engine } from "../engines/engine.ts";
import { workOf, type Kernel } from "../kernel/lang/ir.ts";
import { watchingSetUp, type SetUp } from "../numerics/progress.ts";
import { annealed } from "../samplers/wrappers/annealing.ts";
import { needsRescue, rescue } from "../samplers/wrappers/rescue.ts";
import type { MoveTracer } from "../samplers/core/move-tracer.ts";
import type { Pass } from "../samplers/core/sampler.ts";
import { exchange, ladderOf, type Exchange } from "../samplers/wrappers/tempering.ts";
import type { Target } from "../targets/target.ts";
import { EnsembleBuffers, type Blocked } from "../samplers/core/buffers.ts";
import { createContext, type SamplerContext } from "../samplers/core/context.ts";
import { replicasOf } from "../samplers/core/shape.ts";
import { statsRows, type MoveCounts, type SamplerStats, type StatsRow } from "../samplers/core/stats.ts";
import { OUTCOME, STATUS, STATUS_WIDTH } from "../samplers/core/status.ts";
import { concatenated } from "../numerics/arrays.ts";
import { withOccupancy } from "../samplers/modes/occupancy.ts";
import type { Checkpoint } from "./checkpoint.ts";
import { mebibytes } from "../config/feasibility.ts";
import { groupSizeOf, type Preset } from "../config/preset.ts";
import { InputError, setTo } from "../entries/input-error.ts";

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
function checkMemory({ cache, state, work }: EnsembleBuffers, { lanes: [{ entry }] }: Preset): void {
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
    { moveTracer, onSetUp }: { moveTracer?: MoveTracer; onSetUp?: (progress: SetUp) => void } = {},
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
      gradients: traits.requirements.needs.includes("gradient"),
      residuals: traits.requirements.needs.includes("forward-map"),
      annealed: warmup > 0 && !traits.schedule.resamples,
      workgroup: target.execution.expensive || target.names.length > engine.maxSingleThreadLength,
    };
    const context = createContext(target, shape, moveTracer);
    const swaps = exchange(context);
    const step = withOccupancy(
      context,
      watchingSetUp(onSetUp, () => entry.build(params, context)),
    );
    const passes = [
      ...annealed(context, step.passes),
      ...(needsRescue(traits) ? rescue(context) : []),
      ...(swaps?.passes ?? []),
    ];
    checkMemory(context.buffers, preset);
    const initial = context.buffers.state.initialValues();
    if (initial) engine.write(context.buffers.state.buffer, initial);
    return new Simulation(
      engine,
      context,
      await compile(engine, passes),
      step.stats,
      step.moves,
      step.method,
      swaps,
    );
  }

  private constructor(
    readonly engine: Engine,
    readonly context: SamplerContext,
    private readonly program: Program,
    readonly stats?: SamplerStats,
    readonly moves?: MoveCounts,
    readonly method?: string,
    readonly swaps?: Exchange,
  ) {}

  /** Gives a rough count of the operations in the next iteration. */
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
    const { engine, context } = this;
    const { dim, target } = context;
    const evaluate = await engine.compile(
      context.kernels.perWalker("place", "all", (walker) => {
        const sound = walker.evaluate(walker).and(walker.gradient.squaredNorm().isFinite());
        walker.status.set(STATUS.outcome, sound.select(OUTCOME.accepted, OUTCOME.nonFinite));
      }),
    );
    // Every rung of a ladder begins alike.
    const positions = new Float64Array(context.buffers.positions.length);
    for (let offset = 0; offset < positions.length; offset += start.length) positions.set(start, offset);
    const count = positions.length / dim;
    let moved = 0;
    for (let tries = 1; tries <= PLACEMENT_TRIES; tries++) {
      engine.write(context.buffers.positions, positions);
      evaluate(0, 0, 0, 0);
      const status = await engine.read(context.buffers.status);
      let outside = 0;
      for (let w = 0; w < count; w++) {
        if (status[w * STATUS_WIDTH + STATUS.outcome] === OUTCOME.accepted) continue;
        outside++;
        for (let i = 0; i < dim; i++)
          positions[w * dim + i] = (positions[w * dim + i] + target.start.centre(i)) / 2;
      }
      if (outside === 0) return { moved, evaluations: tries * count };
      moved = Math.max(moved, outside / context.shape.ladder.length);
    }
    throw new InputError([
      {
        message:
          "The density is not finite at the start, nor anywhere between it and the target's centre. Start elsewhere.",
        fix: setTo("init", "default"),
      },
    ]);
  }

  async readStats(stats: SamplerStats): Promise<StatsRow[]> {
    return statsRows(stats, await this.engine.read(stats.arena.buffer), this.context.shape.ensembles);
  }

  private get persistent(): Blocked[] {
    return [...this.context.buffers.persistent, ...(this.stats ? [this.stats.arena] : [])];
  }

  async checkpoint(): Promise<Checkpoint> {
    const { iteration, engine, context } = this;
    const rungs = context.shape.ladder.length;
    const blocks = this.persistent.map(async ({ buffer, blocks: places }) => {
      const values = await engine.read(buffer);
      return places.flatMap(([start, length]) =>
        range(rungs).map((k) =>
          values.subarray(start + (k * length) / rungs, start + ((k + 1) * length) / rungs),
        ),
      );
    });
    return { iteration, ensembles: replicasOf(context.shape), blocks: (await Promise.all(blocks)).flat() };
  }

  restore({ iteration, blocks }: Checkpoint): void {
    const { shape } = this.context;
    const left = [...blocks];
    for (const { buffer, blocks: places } of this.persistent)
      this.engine.write(buffer, concatenated(left.splice(0, places.length * shape.ladder.length)));
    this.iteration = iteration;
  }
}
