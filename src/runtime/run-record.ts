import type { Preset } from "../config/preset.ts";
import type { SamplerReport } from "../samplers/core/report.ts";
import type { StatsRow } from "../samplers/core/stats.ts";
import type { Finding } from "../entries/findings.ts";
import { firstState, type GoalState } from "./ess-goal.ts";
import { Phase } from "./recording/phase.ts";
import { storedColumns } from "./recording/stored-columns.ts";

/** Each phase stores at most this many values. */
const BUDGET = { warmup: 2 ** 20, sampling: 2 ** 23 };
/** The budget grows to hold this many draws of each stored value, which the diagnostics need. */
const MIN_DRAWS = 2048;

export type RecordData = ReturnType<RunRecord["serialise"]>;

/** This is all that the host knows of a run so far. */
export class RunRecord {
  readonly warmup: Phase;
  readonly sampling: Phase;
  /** These are each ensemble's latest statistics, from which the sampler made its `report`. */
  stats: StatsRow[] = [];
  report: SamplerReport = {};
  /** These tell what has happened to the run that its draws do not show. */
  notices: Finding[] = [];
  seconds = 0;
  /** The density was evaluated this often before the first iteration. */
  startEvaluations = 0;
  /** This is set where the link has `ess`. */
  goal?: GoalState;

  /** Where nobody watches, nothing of warm-up is wanted but its counts. */
  constructor(preset: Preset, unwatched = false) {
    const { length } = preset.target.names;
    const stored = storedColumns(preset.target);
    const budget = Math.max(BUDGET.sampling, MIN_DRAWS * ((stored?.length ?? length) + 1));
    this.warmup = new Phase(preset, length, unwatched ? preset.warmup + 1 : 1, BUDGET.warmup, stored);
    this.sampling = new Phase(preset, length, preset.thin, budget, stored);
    if (preset.ess !== undefined) this.goal = firstState(preset);
  }

  /** Counts the iterations done, warm-up included. */
  get iteration(): number {
    return this.warmup.iterations + this.sampling.iterations;
  }

  /** Counts the density's evaluations, warm-up included. */
  get evaluations(): number {
    return this.startEvaluations + this.warmup.counters.evaluations + this.sampling.counters.evaluations;
  }

  /** Adds a notice, in place of any earlier one with the same code. */
  notify(code: string, message: string): void {
    const earlier = this.notices.findIndex((notice) => notice.code === code);
    this.notices[earlier < 0 ? this.notices.length : earlier] = { code, message, severity: "ok" };
  }

  /** The result is plain data that a structured clone can copy. It is valid until the run goes on. */
  serialise() {
    const { warmup, sampling, stats, report, notices, seconds, startEvaluations, goal } = this;
    return {
      warmup: warmup.serialise(),
      sampling: sampling.serialise(),
      stats,
      report,
      notices,
      seconds,
      startEvaluations,
      goal,
    };
  }

  restore(data: RecordData): void {
    this.warmup.restore(data.warmup);
    this.sampling.restore(data.sampling);
    this.stats = data.stats;
    this.report = data.report;
    this.notices = data.notices;
    this.seconds = data.seconds;
    this.startEvaluations = data.startEvaluations;
    this.goal = data.goal;
  }
}
