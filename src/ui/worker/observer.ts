/** Looks at a race as it goes, and reports what the page shows, each part at its own rate. */
import {
  chartsOf,
  exactScene,
  histogram,
  linesPicture,
  mean,
  pointsOf,
  posteriorPictures,
  recentDraws,
  sampledScene,
  tabulate,
  valuesOf,
  type Scene,
  type TruthField,
} from "../../api/views.ts";
import { RANKED, summarising, type Race, type Run, type Summary } from "../../api/runs.ts";
import type { Focus, Frame, Live } from "./messages.ts";
import { TimeBudget } from "./rate-limiter.ts";

export const MAX_SHOWN = 4096;
const RATE_WINDOW_MS = 1200;
const SUMMARY_SLICE_MS = 8;
const STALE_SLICE_MS = 100;

export class Observer {
  private readonly budgets = {
    frames: new TimeBudget(33, 0.1),
    pictures: new TimeBudget(250, 0.06, 750),
    posterior: new TimeBudget(250, 0.08),
    summary: new TimeBudget(600, 0.15, 2500),
  };
  private glanced = 0;
  private scene?: Scene;
  private truthField?: TruthField;
  private marks: { time: number; iterations: number[] }[] = [];
  private pending?: { work: Generator<void, Summary>; took: number; steps: number[] };
  /** These are the lanes' steps as the last reported summary saw them. */
  private summarised: number[] = [];
  private final?: { iterations: string; summary: Summary };

  constructor(
    private readonly race: Race,
    private readonly report: (update: Partial<Live>) => void,
    private current: Focus,
  ) {
    // A race is watched for its standings, and its lanes' times leave this work out.
    if (race.runs.length > 1) this.budgets.summary = new TimeBudget(400, 0.25, 800);
  }

  get focus(): Focus {
    return this.current;
  }

  set focus(next: Focus) {
    if (String(next.coordinates) !== String(this.current.coordinates)) this.scene = undefined;
    this.current = next;
    this.budgets.pictures.hasten();
  }

  /** Does what is due while the race runs. */
  async observe(): Promise<void> {
    // A filter's particles move on with each observation, and would leave a stale view behind.
    const { target, iteration } = this.race.leader;
    const all = !this.scene || (target.structure.dynamics !== undefined && iteration !== this.glanced);
    this.glanced = iteration;
    await this.budgets.posterior.perform(() => this.posterior(), all);
    await this.budgets.frames.perform(() => this.frames(), all);
    await this.budgets.pictures.perform(() => this.pictures(), all);
    this.continueSummary();
  }

  /** Brings everything up to date, for a race that stands still. */
  async refresh(): Promise<void> {
    await this.frames();
    await this.pictures();
    await this.posterior();
    this.marks = [];
    this.pending = undefined;
    this.summarised = this.steps;
    this.report({ summary: this.summary() });
  }

  summary(): Summary {
    const iterations = String(this.race.runs.map((run) => run.iteration));
    if (this.final?.iterations !== iterations) this.final = { iterations, summary: this.race.summary() };
    return this.final.summary;
  }

  private get steps(): number[] {
    return this.race.runs.map((run) => run.record.sampling.iterations);
  }

  private cloudOf(run: Run): Promise<Float32Array> {
    return run.cloud(this.focus.coordinates, MAX_SHOWN / Math.min(2, this.race.runs.length));
  }

  private async frames(): Promise<void> {
    const { runs, leader, preset } = this.race;
    const now = { time: performance.now(), iterations: runs.map((run) => run.iteration) };
    this.marks = [
      ...this.marks.filter((_, k, all) => now.time - (all[k + 1] ?? now).time < RATE_WINDOW_MS),
      now,
    ];
    const [then] = this.marks;
    const frames: Frame[] = [];
    for (const [lane, run] of runs.entries()) {
      const { accepted, proposals } = (
        run.record.sampling.iterations > 0 ? run.record.sampling : run.record.warmup
      ).counters;
      const updates = (run.iteration - then.iterations[lane]) * preset.ensembles * preset.walkers;
      frames.push({
        cloud: await this.cloudOf(run),
        iteration: run.iteration,
        evaluations: run.record.evaluations,
        seconds: run.record.seconds,
        acceptance: proposals > 0 ? accepted / proposals : null,
        // A run that stands still is credited with the speed that it had.
        rate:
          updates > 0
            ? (1000 * updates) / (now.time - then.time)
            : (run.iteration * preset.ensembles * preset.walkers) / run.record.seconds || null,
      });
    }
    const { id, description } = leader.engine;
    if (this.truthField?.lineOf)
      this.report({ lines: linesPicture(this.truthField, await pointsOf(leader)) });
    this.report({
      frames,
      engine: { id, description, fallback: leader.executor.fallback, workers: leader.executor.pool.size },
      // The editor shows how the data were read, beside them.
      notices: leader.record.notices.filter(({ code }) => code !== "data"),
    });
  }

  /** Gives the two coordinates' values in the latest draws, or at the start. */
  private async columnsOf(run: Run): Promise<Float64Array[]> {
    const draws = recentDraws(run);
    if (draws.values.length > 0 && !run.target.structure.dynamics)
      return this.focus.coordinates.map((j) => valuesOf(draws, j));
    const cloud = await this.cloudOf(run);
    return [0, 1].map((axis) => tabulate(cloud.length / 2, (k) => cloud[2 * k + axis]));
  }

  private async pictures(): Promise<void> {
    const { runs, leader } = this.race;
    const { target } = leader;
    const { coordinates, charts } = this.focus;
    const columns: Float64Array[][] = [];
    for (const run of runs) columns.push(await this.columnsOf(run));
    const previous = this.scene;
    const scene = target.exact
      ? (previous ?? exactScene(target, coordinates))
      : sampledScene(
          coordinates.map((j) => leader.preset.target.names[j]),
          columns[0],
          previous,
          target.structure.dynamics !== undefined,
        );
    this.scene = scene;
    const bins = Math.round(
      Math.max(16, Math.min(64, 1.5 * Math.sqrt(mean(columns.map(([xs]) => xs.length))))),
    );
    const { screening } = leader.record.report;
    this.report({
      ...(screening && { screen: { stageCounts: screening.counts, misfits: [...screening.misfits] } }),
      ...(scene !== previous && { scene }),
      histograms: columns.map((own) =>
        own.map((values, axis) => histogram(values, scene.axes[axis].interval, bins)),
      ),
      charts: runs.map((run) => chartsOf(run, charts, coordinates)),
    });
  }

  private async posterior(): Promise<void> {
    const { runs, leader } = this.race;
    const { field, curves, truthField } = leader.target.display;
    const { dynamics } = leader.target.structure;
    if (truthField && !this.truthField) {
      this.truthField = truthField();
      this.report({ truthField: { field: this.truthField.field, truth: this.truthField.truth } });
    }
    if (!field && !curves) return;
    const pictures = [];
    for (const run of dynamics ? runs : [leader]) pictures.push(posteriorPictures(run, await pointsOf(run)));
    this.report({
      ...pictures[0],
      filters:
        dynamics &&
        pictures.map((own, k) => ({
          record: runs[k].record.report.filter!.record,
          estimate: own.field!.mean,
        })),
    });
  }

  private *summarising(): Generator<void, Summary> {
    const lanes: Summary[] = [];
    for (const work of this.race.runs.map((run) => summarising(run, RANKED.live))) lanes.push(yield* work);
    return this.race.combine(lanes);
  }

  /**
   * A summary is worked out in slices between batches, so that the cloud never stalls for it. Once a lane's steps have
   * more than doubled, the figures on the page mislead, so the next summary starts at once and takes most of the time.
   */
  private continueSummary(): void {
    const { steps } = this;
    const stale = steps.some((count, lane) => count > 2 * (this.summarised[lane] ?? 0));
    const slice = stale ? STALE_SLICE_MS : SUMMARY_SLICE_MS;
    if (!this.pending && !stale && !this.budgets.summary.due) return;
    const pending = (this.pending ??= { work: this.summarising(), took: 0, steps });
    const began = performance.now();
    let step = pending.work.next();
    while (!step.done && performance.now() - began < slice) step = pending.work.next();
    pending.took += performance.now() - began;
    if (!step.done) return;
    this.pending = undefined;
    this.summarised = pending.steps;
    this.budgets.summary.rest(pending.took);
    this.report({ summary: step.value });
  }
}
