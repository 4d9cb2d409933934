/** One sampler on one target: the loop that advances it, and takes its results into the record. */
import { isLogLik, type Draws } from "../diagnostics/draws.ts";
import type { Engine } from "../engines/engine.ts";
import { watchingSetUp } from "../numerics/progress.ts";
import { MoveTracer, type MoveTrace } from "../samplers/core/move-tracer.ts";
import type { Target } from "../targets/target.ts";
import { concatenated } from "../numerics/arrays.ts";
import type { MoveCheck } from "./check/move-check.ts";
import type { Checkpoint } from "./checkpoint.ts";
import type { Snapshot } from "./recording/history.ts";
import { RunRecord, type RecordData } from "./run-record.ts";
import { stepsOf } from "../config/length.ts";
import { checkGoal } from "./ess-goal.ts";
import { summarise, type Summary } from "./summary.ts";
import { buildTarget, type Preset } from "../config/preset.ts";
import { BatchReader, type RecordRequest } from "./recording/batch.ts";
import type { BatchResult } from "./workers/shard.ts";
import { Executor, type ExecutorOptions } from "./executor.ts";

export interface RunOptions extends ExecutorOptions {
  /** This receives every walker's position at each step after warm-up and thinning, whatever the history keeps. */
  onStep?: (snapshot: Snapshot) => void;
  /** The run goes on from this, which must come from a run of the same preset. */
  saved?: Saved;
  /** Nobody will look before the end, so only the draws that will then be kept are stored. */
  unwatched?: boolean;
  /** A user's move is checked a little at each advance, and not before the first, so that its walkers show at once. */
  checksGradually?: boolean;
}

/** This is a paused run as plain data. Only the release that made it can read it. */
export interface Saved {
  record: RecordData;
  checkpoint: Checkpoint;
}

export class Run {
  readonly target: Target;
  readonly record: RunRecord;
  readonly executor: Executor;
  moveCheck?: MoveCheck;
  /** This is the summary that met the goal of `ess`, which need not be worked out again. */
  private finalSummary?: Summary;
  /** This module is loaded only for a model that has `log_lik`. */
  private loo?: typeof import("../diagnostics/loo.ts");
  private setUpSeconds = 0;
  private secondsPerIteration = Infinity;

  /** Runs the preset's first lane. */
  static async start(preset: Preset, options: RunOptions = {}): Promise<Run> {
    const began = performance.now();
    const run = new Run(preset, options);
    try {
      await run.executor.start();
      run.setUpSeconds = (performance.now() - began) / 1000;
      if (preset.lanes[0].traits.guarantees.unproven) await run.beginCheck();
      if (preset.target.names.some(isLogLik)) run.loo = await import("../diagnostics/loo.ts");
    } catch (error) {
      run.dispose();
      throw error;
    }
    return run;
  }

  private constructor(
    readonly preset: Preset,
    private readonly options: RunOptions,
  ) {
    const target = (this.target = watchingSetUp(options.onSetUp, () => buildTarget(preset)));
    const record = (this.record = new RunRecord(preset, options.unwatched));
    record.notices.push(...(target.notices ?? []));
    if (preset.lanes[0].traits.guarantees.samplesPrior)
      record.notify(
        "of-prior",
        "These draws are the prior's, and ignore the data. The estimate is that of the mean readings.",
      );
    // The checks of a goal must see the same draws whatever the limit on steps.
    if (options.unwatched && preset.steps !== undefined && !record.goal)
      record.sampling.history.makeRoom(Math.floor(preset.steps / preset.thin));
    if (options.saved) record.restore(options.saved.record);
    const kept = [record.warmup, record.sampling].map(({ history }) => history.retention.walkers);
    const maxWalkers = options.onStep ? preset.walkers : Math.max(...kept);
    this.executor = new Executor(preset, target, record, options, maxWalkers, options.saved?.checkpoint);
  }

  get engine(): Engine {
    return this.executor.engine;
  }

  get iteration(): number {
    return this.record.iteration;
  }

  /** With `ess`, this is the most that may remain. */
  get remaining(): number {
    const { preset, record } = this;
    if (record.goal?.ended) return 0;
    return preset.warmup + (record.goal ? stepsOf(preset) : (preset.steps ?? Infinity)) - this.iteration;
  }

  /** The run is sure to reach this iteration: its last, or that of the next check of its goal. */
  get planned(): number {
    const nextCheck = this.preset.warmup + (this.record.goal?.nextCheck ?? Infinity);
    return Math.min(nextCheck, this.iteration + this.remaining);
  }

  /** Estimates how many iterations will take this long. */
  iterationsIn(seconds: number): number {
    return Math.max(1, Math.floor(seconds / this.secondsPerIteration));
  }

  /** The draws do not depend on how the iterations are divided among calls. */
  async advance(iterations: number): Promise<void> {
    const end = this.iteration + iterations;
    while (this.iteration < end && this.remaining > 0) {
      const { planned } = this;
      await this.advanceTo(Math.min(end, planned));
      await (this.iteration === planned ? this.moveCheck?.finish() : this.moveCheck?.proceed());
      if (this.iteration === planned) this.checkGoal();
    }
  }

  /** Only this summary has `loo`, which is too costly for live ones and for the checks of a goal. */
  summary(): Summary {
    const summary = this.finalSummary ?? summarise(this);
    return this.loo?.validated(summary, this.describedDraws()).diagnosis ?? summary;
  }

  private async beginCheck(): Promise<void> {
    const { checksGradually, onSetUp } = this.options;
    const { MoveCheck } = await import("./check/move-check.ts");
    this.moveCheck = new MoveCheck(this.preset, this.target);
    if (!checksGradually)
      await this.moveCheck.finish((share) => onSetUp?.({ label: "Checking your move", share }));
  }

  private checkGoal(): void {
    const { preset, record } = this;
    if (!record.goal) return;
    const summary = summarise(this);
    const { state, shortfall } = checkGoal(record.goal, summary, {
      goal: preset.ess!,
      steps: record.sampling.iterations,
      limit: stepsOf(preset),
      thin: preset.thin,
    });
    record.goal = state;
    if (shortfall) record.notices.push(shortfall);
    else if (state.ended) this.finalSummary = summary;
  }

  private async advanceTo(end: number): Promise<void> {
    const { executor, record } = this;
    const count = end - this.iteration;
    const began = performance.now();
    while (this.iteration < end) await executor.withRecovery(() => this.batches(end));
    const elapsed = (performance.now() - began) / 1000;
    record.seconds += elapsed;
    // A coarse clock can read zero, so the batch may at most quadruple.
    this.secondsPerIteration = Math.max(elapsed, 0.005) / count;
    if (this.engine.id === "cpu")
      executor.scaler?.consider(this.setUpSeconds, elapsed, (this.planned - end) * this.secondsPerIteration);
  }

  /** Takes one iteration, and tells what it did to the walker in `row`. Nothing is told if the device is lost meanwhile. */
  async traceMove(row: number, coordinates: number[]): Promise<MoveTrace | undefined> {
    const { executor } = this;
    await executor.withRecovery(() => executor.beginTracing());
    const { engine, context } = executor.simulation;
    const { buffer } = context.kernels.source.moveTracer!;
    if (this.remaining === 0) return undefined;
    engine.write(buffer, MoveTracer.watching(row, coordinates));
    await this.advance(1);
    // A proposal has no generated quantities, so its move cannot be drawn along one.
    const drawable = (this.target.display.report ?? this.target).names.length;
    return executor.withRecovery(async () => {
      if (engine !== this.engine) return undefined;
      const moveTrace = MoveTracer.read(await engine.read(buffer));
      engine.write(buffer, MoveTracer.watching());
      return coordinates.every((k) => k < drawable) ? moveTrace : undefined;
    });
  }

  /** Reads the given coordinates of the first `count` walkers, counting on through the ensembles. */
  cloud(coordinates: number[], count: number): Promise<Float32Array> {
    const rows = Math.min(count, this.preset.ensembles * this.preset.walkers);
    return this.executor.withRecovery(() => this.executor.pool.cloud(coordinates, rows));
  }

  draws(phase = this.record.sampling): Draws {
    const { target, lanes } = this.preset;
    const names = phase.stored?.map((j) => target.names[j]) ?? target.names;
    return phase.history.draws(names, lanes[0].traits.schedule.interacting, phase.thin);
  }

  /** These draws say which columns are generated and which are missing, so that they are judged as the run is. */
  describedDraws(): Draws {
    const draws = this.draws();
    const { names } = this.preset.target;
    const stored = new Set(draws.names);
    const omitted = names.filter((name) => !stored.has(name));
    const firstGenerated = names.length - (this.target.display.report?.generated?.names.length ?? 0);
    const generated = names.slice(firstGenerated).filter((name) => stored.has(name)).length;
    return { ...draws, ...(generated > 0 && { generated }), ...(omitted.length > 0 && { omitted }) };
  }

  async saved(): Promise<Saved> {
    const checkpoint = await this.executor.withRecovery(() => this.executor.pool.checkpoint());
    return { record: this.record.serialise(), checkpoint };
  }

  dispose(): void {
    this.executor.dispose();
  }

  private *requests(from: number, end: number): Generator<RecordRequest> {
    const { preset, options, record } = this;
    for (let iteration = from; iteration < end; iteration++) {
      const after = iteration - preset.warmup;
      const request = after < 0 ? record.warmup.request(iteration) : record.sampling.request(after);
      if (options.onStep && after >= 0 && request.moments) request.walkers = preset.walkers;
      yield request;
    }
  }

  /** Runs until `end` or the next checkpoint. A batch begins before the last is taken in, so no worker or GPU waits for that. */
  private async batches(end: number): Promise<void> {
    const { executor } = this;
    await executor.adoptWorkers();
    const { pool } = executor;
    const begin = (from: number) => {
      const requests = pool.own.recorder.fitting(
        this.requests(from, Math.min(end, from + pool.own.maxBatch)),
      );
      const results = pool.advance(requests);
      // If the batch before it fails, nobody waits for this one.
      results.catch(() => {});
      return { requests, results, until: from + requests.length };
    };
    for (let batch: ReturnType<typeof begin> | false = begin(this.iteration); batch;) {
      const { requests, results, until }: ReturnType<typeof begin> = batch;
      batch = until < end && !executor.checkpointIsDue && begin(until);
      this.absorb(requests, await results);
    }
    if (executor.checkpointIsDue) await executor.saveCheckpoint();
  }

  private absorb(requests: RecordRequest[], results: BatchResult[]): void {
    const { preset, record, options, iteration } = this;
    const { stats } = this.executor.simulation;
    if (stats) {
      const particles = results.flatMap((result) => (result.particles ? [result.particles] : []));
      const filtered = particles.length > 0 ? { iteration, particles: concatenated(particles) } : undefined;
      record.stats = results.flatMap((result) => result.stats!);
      record.report = stats.report(record.stats, record.report, filtered);
    }
    const reader = new BatchReader(results.map(({ records }) => records));
    for (const request of requests) {
      reader.next(request);
      const phase = this.iteration < preset.warmup ? record.warmup : record.sampling;
      const snapshot = phase.absorb(reader);
      if (phase === record.sampling && snapshot) options.onStep?.(snapshot);
    }
  }
}
