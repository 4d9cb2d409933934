/** One sampler on one target: the loop, its records, and recovery from a lost device. */
import type { Evidence } from "../diagnostics/diagnose.ts";
import type { Draws } from "../diagnostics/draws.ts";
import { Moments } from "../diagnostics/moments.ts";
import { temperingFindings } from "../diagnostics/sequential.ts";
import type { Finding } from "../diagnostics/verdict.ts";
import { OracleEngine } from "../engines/cpu/oracle.ts";
import { DeviceLost, type Engine } from "../engines/engine.ts";
import { openEngine, type EngineChoice, type Opened } from "../engines/open.ts";
import { watchingSetUp, type SetUp } from "../numerics/set-up.ts";
import { Narrator, type Story } from "../samplers/narration.ts";
import type { Target } from "../targets/target.ts";
import { History, type Snapshot } from "./history.ts";
import { Journal } from "./journal.ts";
import { Phase } from "./phase.ts";
import { objectionTo } from "./precision.ts";
import { buildTarget, type Preset } from "./preset.ts";
import { narratorOf, reporting, type Reported } from "./report.ts";
import { Simulation, type Checkpoint } from "./simulation.ts";
import { startingCloud } from "./start.ts";
import { Tape } from "./tape.ts";

export interface RunOptions {
  /** One point for each walker, in place of the preset's start. */
  start?: ArrayLike<number>[];
  /** Receives every walker's position at each step after warm-up and thinning, whatever the history keeps. */
  onStep?: (snapshot: Snapshot) => void;
  /** Lets `narrate` be used, at the cost of one comparison in each move. */
  narrated?: boolean;
  /** Hears of long work before the first iteration, and may throw to end it. */
  onSetUp?: (progress: SetUp) => void;
  /** What `saved` gave, of a run of the same preset, to go on from. */
  saved?: Saved;
  openEngine?: (choice: EngineChoice) => Promise<Opened>;
}

/** Plain data, of use only to the code that made them. */
export type Saved = Awaited<ReturnType<Run["saved"]>>;

/** Copying keeps an object's fields and loses its class, so they are put back into one that has it. */
function revive(into: object, from: object): void {
  for (const [key, value] of Object.entries(from)) {
    const own = (into as Record<string, unknown>)[key];
    if (own instanceof Phase || own instanceof History || own instanceof Moments || own instanceof Journal)
      revive(own, value);
    else Object.assign(into, { [key]: value });
  }
}

/** Stored values. */
const BUDGET = { warmup: 2 ** 20, sampling: 2 ** 23 };
const CHECKPOINT_MS = 2000;
/** A device that is lost more often than this is given up for the CPU. */
const MOST_LOSSES = 2;

export class Run {
  readonly target: Target;
  readonly warmup: Phase;
  readonly sampling: Phase;
  readonly journal = new Journal();
  /** What has happened to the run that its draws do not show. */
  readonly notices: Finding[] = [];
  /** Why the engine is the CPU, where that was not asked for. */
  fallback?: string;
  seconds = 0;
  private simulation!: Simulation;
  private reported!: Reported;
  private tape!: Tape;
  private checkpoint?: Checkpoint;
  private checkpointDue = 0;
  private losses = 0;
  private placing = 0;
  private secondsPerIteration = Infinity;

  /** Runs the preset's first lane. */
  static async start(preset: Preset, options: RunOptions = {}): Promise<Run> {
    const run = new Run(preset, options);
    try {
      await run.open(preset.engine).catch((error) => run.recover(error));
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
    this.target = watchingSetUp(options.onSetUp, () => buildTarget(preset));
    this.notices.push(...(this.target.notices ?? []));
    if (preset.lanes[0].traits.ofPrior)
      this.notify(
        "of-prior",
        "These draws are the prior's, and ignore the data. The estimate is that of the mean readings.",
      );
    this.warmup = new Phase(preset, preset.target.names.length, 1, BUDGET.warmup);
    this.sampling = new Phase(preset, preset.target.names.length, preset.thin, BUDGET.sampling);
    if (options.saved) revive(this, options.saved);
  }

  get engine(): Engine {
    return this.simulation.engine;
  }

  /** Iterations done, warm-up included. */
  get iteration(): number {
    return this.warmup.iterations + this.sampling.iterations;
  }

  get remaining(): number {
    return this.preset.warmup + (this.preset.steps ?? Infinity) - this.iteration;
  }

  /** Of the density, warm-up included. */
  get evaluations(): number {
    return this.placing + this.warmup.tally.evaluations + this.sampling.tally.evaluations;
  }

  /** How many iterations should take about this long. */
  iterationsIn(seconds: number): number {
    return Math.max(1, Math.floor(seconds / this.secondsPerIteration));
  }

  /** The draws do not depend on how the iterations are divided among calls. */
  async advance(iterations: number): Promise<void> {
    const count = Math.min(iterations, this.remaining);
    if (count <= 0) return;
    const [began, end] = [performance.now(), this.iteration + count];
    while (this.iteration < end) await this.surviving(() => this.batch(end));
    const elapsed = (performance.now() - began) / 1000;
    this.seconds += elapsed;
    // A coarse clock can read zero, so the batch may at most quadruple.
    this.secondsPerIteration = Math.max(elapsed, 0.005) / count;
  }

  /** Takes one iteration, and tells what it did to the walker in `row`. Nothing is told if the device is lost meanwhile. */
  async narrate(row: number, coordinates: number[]): Promise<Story | undefined> {
    const { engine, population } = this.simulation;
    const { buffer } = population.narrator!;
    if (this.remaining === 0) return undefined;
    engine.write(buffer, Narrator.watching(row, coordinates));
    await this.advance(1);
    return this.surviving(async () => {
      if (engine !== this.engine) return undefined;
      const story = Narrator.read(await engine.read(buffer));
      engine.write(buffer, Narrator.watching());
      return story;
    });
  }

  /** The given coordinates of the first `count` walkers, counting on through the ensembles. */
  cloud(coordinates: number[], count: number): Promise<Float32Array> {
    const rows = Math.min(count, this.preset.ensembles * this.preset.walkers);
    return this.surviving(() => {
      const { buffer, width, refresh } = this.reported;
      refresh();
      return this.engine.readColumns(buffer, width, rows, coordinates);
    });
  }

  draws(phase = this.sampling): Draws {
    return phase.history.draws(this.preset.target.names, this.preset.lanes[0].traits.interacting, phase.thin);
  }

  /** What diagnostics need, as it stands now. */
  evidence(): Evidence {
    const { tally, iterations, thin, moments } = this.sampling;
    const [{ entry, traits }] = this.preset.lanes;
    const biased = traits.exact ? undefined : entry.name;
    return {
      ...tally,
      iterations,
      thin,
      biased,
      draws: this.draws(),
      moments: moments.frozen(),
      exact: this.target.exact,
      notices: [...this.notices, ...this.temperingFindings()],
    };
  }

  async saved() {
    const { warmup, sampling, journal, notices, seconds, placing } = this;
    return {
      warmup,
      sampling,
      journal,
      notices,
      seconds,
      placing,
      checkpoint: await this.simulation.checkpoint(),
    };
  }

  dispose(): void {
    this.simulation?.engine.dispose();
  }

  private temperingFindings(): Finding[] {
    const { journal, preset, target } = this;
    const { logEvidence, logEvidenceError } = journal.evidence;
    if (logEvidence === null || target.dynamics) return [];
    return temperingFindings(
      Math.min(...journal.values("ess")),
      Number(preset.lanes[0].params.ess) * preset.walkers,
      logEvidenceError,
    );
  }

  private async batch(end: number): Promise<void> {
    const { simulation, tape, preset } = this;
    const { onStep } = this.options;
    const { dynamics } = this.target;
    // A filter's gauges hold one observation, so they are read after each.
    const last = dynamics ? simulation.iteration + 1 : end;
    while (simulation.iteration < last) {
      const after = simulation.iteration - preset.warmup;
      const request = after < 0 ? this.warmup.request(simulation.iteration) : this.sampling.request(after);
      if (onStep && after >= 0 && request.moments) request.walkers = preset.walkers;
      if (!tape.hasRoomFor(request)) break;
      simulation.step();
      tape.record(request);
    }
    const { published, positions } = simulation.population;
    const [recordings, readings, particles] = await Promise.all([
      tape.drain(),
      published && simulation.readGauges(),
      dynamics && this.engine.read(positions),
    ]);
    if (dynamics)
      this.journal.noteObservation(Number((last * dynamics.gap).toPrecision(12)), readings!, particles!);
    else if (readings) this.journal.note(readings);
    for (const recording of recordings) {
      const phase = this.iteration < preset.warmup ? this.warmup : this.sampling;
      phase.absorb(recording);
      if (phase === this.sampling && recording.snapshot) onStep?.(recording.snapshot);
    }
    if (performance.now() > this.checkpointDue) await this.saveCheckpoint();
  }

  private async saveCheckpoint(): Promise<void> {
    if (this.engine.id === "cpu") return;
    const began = performance.now();
    this.checkpoint = await this.simulation.checkpoint();
    this.checkpointDue = performance.now() + Math.max(CHECKPOINT_MS, 20 * (performance.now() - began));
  }

  /** The engine that was asked for, unless the sampler or the target needs the CPU. */
  private async engineFor(choice: EngineChoice): Promise<Engine> {
    const { preset, target, options } = this;
    const open = options.openEngine ?? openEngine;
    const unportable =
      target.oracle && !target.oracle.portable ? "a plain function runs only on the CPU" : undefined;
    const need = choice === "cpu" ? undefined : (preset.lanes[0].traits.float64 ?? unportable);
    let { engine, fallback = need } = await open(need ? "cpu" : choice);
    const objection = await objectionTo(engine, target);
    if (objection) {
      engine.dispose();
      [{ engine }, fallback] = [await open("cpu"), objection];
    }
    this.fallback = fallback;
    if (fallback && choice === "webgpu")
      this.notify("engine", `engine=webgpu was asked for, but ${fallback}. The run is on the CPU instead.`);
    else if (objection) this.notify("engine", `The run is on the CPU, because ${objection}.`);
    if (!target.oracle) return engine;
    engine.dispose();
    return new OracleEngine(target.oracle, engine.id);
  }

  private async open(choice: EngineChoice): Promise<void> {
    const { preset, target, options } = this;
    const engine = await this.engineFor(choice);
    const positions = this.checkpoint
      ? undefined
      : startingCloud(preset, target, engine.id === "cpu" ? (x) => x : Math.fround, options.start);
    const simulation = (this.simulation = await Simulation.open(engine, preset, target, {
      narrator: options.narrated ? narratorOf(target) : undefined,
      onSetUp: options.onSetUp,
    }));
    this.reported = await reporting(simulation);
    this.tape = await Tape.open(
      simulation,
      this.reported,
      options.onStep
        ? preset.walkers
        : Math.max(...[this.warmup, this.sampling].map(({ history }) => history.retention.walkers)),
    );
    if (positions) {
      const { moved, evaluations } = await simulation.place(positions);
      this.placing = evaluations;
      if (moved > 0)
        this.notify(
          "start-moved",
          `${moved} walkers started where the density is not finite, and were drawn in towards the centre.`,
        );
      if (target.dynamics) this.journal.particles = positions;
      await this.saveCheckpoint();
    } else {
      // The records are ahead of the checkpoint; the same random numbers retrace the steps in between.
      simulation.restore(this.checkpoint!);
      while (simulation.iteration < this.iteration) simulation.step();
    }
  }

  private async surviving<T>(operation: () => Promise<T>): Promise<T> {
    for (;;) {
      try {
        return await operation();
      } catch (error) {
        await this.recover(error);
      }
    }
  }

  private async recover(error: unknown): Promise<void> {
    if (!(error instanceof DeviceLost)) throw error;
    this.dispose();
    await this.open(++this.losses > MOST_LOSSES ? "cpu" : this.preset.engine).catch((next) =>
      this.recover(next),
    );
    const where = this.engine.id === "cpu" ? "the CPU" : "a new device";
    this.notify(
      "device-lost",
      `The GPU device was lost. The run carried on from its last checkpoint, at iteration ${this.checkpoint?.iteration ?? 0}, on ${where}.`,
    );
  }

  private notify(code: string, message: string): void {
    const earlier = this.notices.findIndex((notice) => notice.code === code);
    this.notices[earlier < 0 ? this.notices.length : earlier] = { code, message, severity: "ok" };
  }
}
