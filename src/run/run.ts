/** One sampler on one target: the loop, its records, and recovery from a lost device or thread. */
import type { Evidence } from "../diagnostics/diagnose.ts";
import type { Draws } from "../diagnostics/draws.ts";
import { Moments } from "../diagnostics/moments.ts";
import { temperingFindings } from "../diagnostics/sequential.ts";
import type { Finding } from "../diagnostics/verdict.ts";
import { DeviceLost, OutOfMemory, type Engine } from "../engines/engine.ts";
import { openEngine, type EngineChoice, type Opened } from "../engines/open.ts";
import { watchingSetUp, type SetUp } from "../numerics/set-up.ts";
import { Narrator, type Story } from "../samplers/narration.ts";
import type { Target } from "../targets/target.ts";
import { concatenated, type Checkpoint } from "./checkpoint.ts";
import { Crew, type Threads } from "./crew.ts";
import { engineFor } from "./engine-for.ts";
import { Hiring } from "./hiring.ts";
import { History, type Snapshot } from "./history.ts";
import { Journal } from "./journal.ts";
import { Phase } from "./phase.ts";
import { buildTarget, type Preset } from "./preset.ts";
import { Playback, type Request } from "./reel.ts";
import { Shard, type Harvest } from "./shard.ts";
import { startingCloud } from "./start.ts";

export interface RunOptions {
  /** One point for each walker, in place of the preset's start. */
  start?: ArrayLike<number>[];
  /** Receives every walker's position at each step after warm-up and thinning, whatever the history keeps. */
  onStep?: (snapshot: Snapshot) => void;
  /** Hears of long work before the first iteration, and may throw to end it. */
  onSetUp?: (progress: SetUp) => void;
  /** What `saved` gave, of a run of the same preset, to go on from. */
  saved?: Saved;
  /** Nobody will look before the end, so only the draws that will then be kept are stored. */
  unwatched?: boolean;
  /** Lets a long run on the CPU divide its ensembles among them. */
  threads?: Threads;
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
  readonly hiring?: Hiring;
  private crew!: Crew;
  private readonly mostWalkers: number;
  private setUpSeconds = 0;
  private checkpoint?: Checkpoint;
  private checkpointDue = 0;
  /** Kernels that can tell of a move are slower, so they are compiled only once one is asked about. */
  private narrated = false;
  private losses = 0;
  private placing = 0;
  private secondsPerIteration = Infinity;

  /** Runs the preset's first lane. */
  static async start(preset: Preset, options: RunOptions = {}): Promise<Run> {
    const began = performance.now();
    const run = new Run(preset, options);
    try {
      await run.open(preset.engine).catch((error) => run.recover(error));
      if (options.threads?.eager && run.engine.id === "cpu") await run.hiring?.begin();
    } catch (error) {
      run.dispose();
      throw error;
    }
    run.setUpSeconds = (performance.now() - began) / 1000;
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
    if (options.unwatched && preset.steps !== undefined) {
      this.warmup.history.makeRoom(preset.warmup);
      this.sampling.history.makeRoom(Math.floor(preset.steps / preset.thin));
    }
    if (options.saved) revive(this, options.saved);
    const kept = [this.warmup, this.sampling].map(({ history }) => history.retention.walkers);
    this.mostWalkers = options.onStep ? preset.walkers : Math.max(...kept);
    if (options.threads && !this.target.oracle)
      this.hiring = new Hiring(preset, options.threads, this.mostWalkers);
  }

  /** This thread's. */
  get simulation() {
    return this.crew.own.simulation;
  }

  get engine(): Engine {
    return this.simulation.engine;
  }

  /** How many are at work. */
  get threads(): number {
    return this.crew.size;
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
    while (this.iteration < end) await this.surviving(() => this.batches(end));
    const elapsed = (performance.now() - began) / 1000;
    this.seconds += elapsed;
    // A coarse clock can read zero, so the batch may at most quadruple.
    this.secondsPerIteration = Math.max(elapsed, 0.005) / count;
    if (this.engine.id === "cpu")
      this.hiring?.consider(this.setUpSeconds, elapsed, this.remaining * this.secondsPerIteration);
  }

  /** Takes one iteration, and tells what it did to the walker in `row`. Nothing is told if the device is lost meanwhile. */
  async narrate(row: number, coordinates: number[]): Promise<Story | undefined> {
    if (!this.narrated) await this.surviving(() => this.beginNarrating());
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
    return this.surviving(() => this.crew.cloud(coordinates, rows));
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
      checkpoint: await this.surviving(() => this.crew.checkpoint()),
    };
  }

  dispose(): void {
    this.crew?.dispose();
    this.hiring?.end();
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

  private *requests(from: number, end: number): Generator<Request> {
    const { preset, options } = this;
    for (let iteration = from; iteration < end; iteration++) {
      const after = iteration - preset.warmup;
      const request = after < 0 ? this.warmup.request(iteration) : this.sampling.request(after);
      if (options.onStep && after >= 0 && request.moments) request.walkers = preset.walkers;
      yield request;
    }
  }

  /** Until `end` or the next checkpoint. A batch is begun before the last is taken in, so no helper or GPU waits for that. */
  private async batches(end: number): Promise<void> {
    await this.welcomeHelpers();
    const { crew, target } = this;
    const begin = (from: number) => {
      // A filter's gauges hold one observation, so they are read after each.
      const requests = crew.own.tape.fitting(this.requests(from, target.dynamics ? from + 1 : end));
      const harvests = crew.advance(requests);
      // If the batch before it fails, nobody waits for this one.
      harvests.catch(() => {});
      return { requests, harvests, until: from + requests.length };
    };
    const isDue = () => (this.engine.id !== "cpu" || crew.size > 1) && performance.now() > this.checkpointDue;
    for (let batch: ReturnType<typeof begin> | false = begin(this.iteration); batch;) {
      const { requests, harvests, until }: ReturnType<typeof begin> = batch;
      batch = until < end && !isDue() && begin(until);
      this.absorb(requests, await harvests);
    }
    if (isDue()) await this.saveCheckpoint();
  }

  private absorb(requests: Request[], harvests: Harvest[]): void {
    const { preset, journal, target, options } = this;
    const readings = harvests.flatMap((harvest) => harvest.readings ?? []);
    if (target.dynamics) {
      const time = Number(((this.iteration + 1) * target.dynamics.gap).toPrecision(12));
      journal.noteObservation(time, readings, concatenated(harvests.map((harvest) => harvest.particles!)));
    } else if (readings.length > 0) journal.note(readings);
    const playback = new Playback(harvests.map(({ reel }) => reel));
    for (const request of requests) {
      playback.next(request);
      const phase = this.iteration < preset.warmup ? this.warmup : this.sampling;
      const snapshot = phase.absorb(playback);
      if (phase === this.sampling && snapshot) options.onStep?.(snapshot);
    }
  }

  private async saveCheckpoint(): Promise<void> {
    const began = performance.now();
    this.checkpoint = await this.crew.checkpoint();
    this.checkpointDue = performance.now() + Math.max(CHECKPOINT_MS, 20 * (performance.now() - began));
  }

  /** Hands their ensembles to the helpers, if they have become ready. */
  private async welcomeHelpers(): Promise<void> {
    const ready = this.hiring?.take();
    if (!ready) return;
    this.checkpoint = await this.crew.checkpoint();
    this.crew.dispose();
    const { engine } = await openEngine("cpu");
    this.crew = new Crew(await this.shardOn(engine, { ...this.preset, ...ready.own }), ready.hired);
    await this.crew.restore(this.checkpoint, this.iteration);
  }

  private async beginNarrating(): Promise<void> {
    this.checkpoint = await this.crew.checkpoint();
    this.narrated = true;
    this.dispose();
    // A run that has left its GPU does not go back.
    await this.open(this.engine.id === "cpu" && this.losses > 0 ? "cpu" : this.preset.engine);
  }

  private shardOn(engine: Engine, preset: Preset): Promise<Shard> {
    return Shard.open(engine, preset, this.target, {
      onSetUp: this.options.onSetUp,
      mostWalkers: this.mostWalkers,
      narrated: this.narrated,
    });
  }

  private async open(choice: EngineChoice): Promise<void> {
    const { preset, target, options } = this;
    const { engine, fallback, notice } = await engineFor(
      choice,
      preset,
      target,
      options.openEngine ?? openEngine,
    );
    this.fallback = fallback;
    if (notice) this.notify("engine", notice);
    const positions = this.checkpoint
      ? undefined
      : startingCloud(preset, target, engine.id === "cpu" ? (x) => x : Math.fround, options.start);
    this.crew = new Crew(await this.shardOn(engine, preset));
    if (!positions) return this.crew.restore(this.checkpoint!, this.iteration);
    const { moved, evaluations } = await this.simulation.place(positions);
    this.placing = evaluations;
    if (moved > 0)
      this.notify(
        "start-moved",
        `${moved} walkers started where the density is not finite, and were drawn in towards the centre.`,
      );
    if (target.dynamics) this.journal.particles = positions;
    if (engine.id !== "cpu") await this.saveCheckpoint();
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
    const helped = this.crew?.size > 1;
    this.crew?.dispose();
    if (helped) this.hiring!.end();
    const choice =
      helped || ++this.losses > MOST_LOSSES || error instanceof OutOfMemory ? "cpu" : this.preset.engine;
    const { fallback } = this;
    await this.open(choice).catch((next) => this.recover(next));
    const [what, where] = helped
      ? [`A helping worker stopped (${error.message})`, "one core"]
      : [
          error instanceof OutOfMemory ? "The GPU ran out of memory" : "The GPU device was lost",
          this.engine.id === "cpu" ? "the CPU" : "a new device",
        ];
    if (choice === "cpu") this.fallback = helped ? fallback : "the GPU failed";
    this.notify(
      "device-lost",
      `${what}. The run carried on from its last checkpoint, at iteration ${this.checkpoint?.iteration ?? 0}, on ${where}.`,
    );
  }

  private notify(code: string, message: string): void {
    const earlier = this.notices.findIndex((notice) => notice.code === code);
    this.notices[earlier < 0 ? this.notices.length : earlier] = { code, message, severity: "ok" };
  }
}
