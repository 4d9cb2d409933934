/** A race under the page's control: played, paused, stepped and asked about, one thing at a time. */
import { cpuAdvantage, Race, type Run, type Summary, type WorkerFactory } from "../../api/runs.ts";
import { checkedPreset, groupSizeOf, linkOf, load, problemsOf, type Settings } from "../../api/links.ts";
import { loadCsv, loadNpz, loadWriter } from "../../api/lazy.ts";
import type { Focus, Listener, Live, Move } from "./messages.ts";
import { MAX_SHOWN, Observer } from "./observer.ts";
import { RateLimiter } from "./rate-limiter.ts";

const SLICE_SECONDS = 0.033;
const IDLE_MS = 12;
const SET_UP_MS = 250;
const ADVICE_SECONDS = 0.5;

/** These are enough to spread a cloud, and too few for rounding to part a skewed run from the plain one. */
const LEAD_IN = 40;

/**
 * Says how much of the warm-up passes before a single move is shown. The default start is a tight ball, which hides the
 * move where the axes are fixed by the exact density. A start that was chosen is shown as it is.
 */
function leadInOf({ preset: { init, start, spread, warmup }, target }: Run): number {
  const tight = init === "default" && spread === 1 && Object.keys(start).length === 0;
  return tight && target.exact ? Math.min(LEAD_IN, warmup) : 0;
}

/** Lets messages in. A timer would be held back by 4 ms each time. */
function nextTask(): Promise<unknown> {
  const { port1, port2 } = new MessageChannel();
  return new Promise((resolve) => {
    port1.addEventListener("message", resolve);
    port1.start();
    port2.postMessage(0);
  }).finally(() => port1.close());
}

export class Session {
  private race!: Race;
  private observer!: Observer;
  private limiter!: RateLimiter;
  private queue: Promise<unknown>;
  private playing = false;
  private looping = false;
  private aside = false;
  private advised = false;
  private over = false;
  private unsent?: Partial<Live>;
  private sending?: Promise<void>;

  constructor(
    settings: Settings,
    focus: Focus,
    private readonly listener: Listener,
    private readonly workerFactory?: WorkerFactory,
  ) {
    this.queue = this.open(settings, focus).catch((error) => this.fail(error));
  }

  play(): void {
    this.playing = true;
    if (!this.looping) void this.loop();
  }

  async pause(): Promise<void> {
    this.playing = false;
    if (!this.looping) await this.inTurn(() => this.rest());
  }

  setAside(aside: boolean): void {
    this.aside = aside;
    this.limiter?.rest();
  }

  async step(): Promise<void> {
    this.playing = false;
    await this.inTurn(async () => {
      await this.race.step();
      await this.rest();
    });
  }

  async setFocus(focus: Focus): Promise<void> {
    await this.inTurn(async () => {
      this.observer.focus = focus;
      if (!this.looping) await this.observer.refresh();
    });
  }

  /** Takes one iteration, watching a walker of the first ensemble. */
  traceMove(row: number): Promise<Move | undefined> {
    this.playing = false;
    return this.inTurn(async () => {
      const { leader, preset } = this.race;
      const { coordinates } = this.observer.focus;
      const behind = leadInOf(leader) - leader.iteration;
      if (behind > 0) await leader.advance(behind);
      const look = () => leader.cloud(coordinates, Math.min(preset.walkers, MAX_SHOWN));
      const cloud = await look();
      const moveTrace = await leader.traceMove(row, coordinates);
      // The groups before the walker's own have already moved.
      const size = groupSizeOf(preset);
      cloud.set((await look()).subarray(0, 2 * size * Math.floor(row / size)));
      await this.observer.observe();
      this.report({ status: this.race.done ? "done" : "paused" });
      return moveTrace && { ...moveTrace, row, cloud, iteration: leader.iteration };
    });
  }

  summary(): Promise<Summary | undefined> {
    return this.inTurn(async () => this.observer.summary());
  }

  /** Gives the stored draws of one lane, which in a long run are only some. */
  exportDraws(format: "csv" | "npz", lane: number) {
    return this.inTurn(async () => {
      const [{ csv }, { npz }, { written }] = await Promise.all([loadCsv(), loadNpz(), loadWriter()]);
      const run = this.race.runs[lane];
      const draws = run.describedDraws();
      const link = linkOf({ ...run.preset, steps: run.record.sampling.iterations });
      const complete = draws.walkers === run.preset.walkers && draws.thin === run.preset.thin;
      return {
        blob: new Blob(written({ csv, npz }[format], draws, link, run.preset.thin)),
        complete,
        walkers: draws.walkers,
        thin: draws.thin,
      };
    });
  }

  async close(): Promise<void> {
    this.over = true;
    await this.queue;
    this.race?.dispose();
  }

  private async open(settings: Settings, focus: Focus): Promise<void> {
    const preset = checkedPreset(settings, await load(settings));
    let due = performance.now() + SET_UP_MS;
    this.race = await Race.start(preset, {
      workerFactory: this.workerFactory,
      checksGradually: true,
      // Set-up never yields, so its word cannot wait for a turn.
      onSetUp: (setUp) => {
        if (performance.now() < due) return;
        due = performance.now() + SET_UP_MS;
        void this.listener({ setUp });
      },
    });
    this.limiter = new RateLimiter((preset.steps ?? preset.ess) !== undefined);
    this.observer = new Observer(this.race, (update) => this.report(update), focus);
    await this.observer.observe();
  }

  private async loop(): Promise<void> {
    this.looping = true;
    await this.inTurn(async () => this.report({ status: "running" }));
    // The first iteration may be long, and the page should show the start meanwhile.
    await this.sending;
    while (this.playing && !this.over && !this.race.done) {
      const moved = !this.aside && (await this.inTurn(() => this.advance()));
      await (moved ? nextTask() : new Promise((resolve) => setTimeout(resolve, IDLE_MS)));
    }
    this.looping = false;
    await this.inTurn(() => this.rest());
  }

  private async advance(): Promise<boolean> {
    const { race, limiter, observer } = this;
    const due = limiter.due(observer.focus.speed);
    const before = race.leader.iteration;
    if (due > 0) await race.advance(SLICE_SECONDS, due);
    limiter.spend(race.leader.iteration - before);
    await observer.observe();
    if (race.done || race.leader.record.seconds > ADVICE_SECONDS) await this.advise();
    return due > 0;
  }

  /** Says once whether the CPU would be faster. A fault of the device is left for the run to meet. */
  private async advise(): Promise<void> {
    if (this.advised) return;
    this.advised = true;
    this.report({ cpuAdvantage: await cpuAdvantage(this.race.leader).catch(() => undefined) });
  }

  private async rest(): Promise<void> {
    this.limiter.rest();
    await this.observer.refresh();
    this.report({ status: this.race.done ? "done" : "paused" });
  }

  private inTurn<T>(task: () => Promise<T>): Promise<T | undefined> {
    const result = this.queue.then(() => (this.over ? undefined : task())).catch((error) => this.fail(error));
    this.queue = result;
    return result;
  }

  private fail(error: unknown): undefined {
    this.report({ status: "error", problems: problemsOf(error) });
    this.over = true;
  }

  /** While the page is busy with one update, later ones merge, so that a slow page never falls behind. */
  private report(update: Partial<Live>): void {
    this.unsent = { ...this.unsent, ...update };
    this.sending ??= this.send();
  }

  private async send(): Promise<void> {
    // Updates made in one task go together, so that a cloud never arrives without its scene.
    await nextTask();
    while (this.unsent) {
      const update = this.unsent;
      this.unsent = undefined;
      await this.listener(update);
    }
    this.sending = undefined;
  }
}
