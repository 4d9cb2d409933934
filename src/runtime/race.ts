import { least } from "d3-array";
import { alone, linkOf, type Preset } from "../config/preset.ts";
import { Run, type RunOptions } from "./run.ts";
import type { Summary } from "./summary.ts";

/**
 * The lanes of a preset, kept level in steps, evaluations or time. A single sampler is a race of one. The first lane
 * sets the pace and runs for the preset's `steps`, or until its `ess`; the others run until they have spent as much.
 */
export class Race {
  static async start(preset: Preset, options?: RunOptions): Promise<Race> {
    const runs: Run[] = [];
    // Lanes are timed against each other, so none may have help.
    if (preset.lanes.length > 1) options = { ...options, workerFactory: undefined };
    try {
      for (const lane of preset.lanes) {
        const leads = runs.length === 0;
        const steps =
          leads || (preset.race === "steps" && preset.ess === undefined) ? preset.steps : undefined;
        runs.push(
          await Run.start({ ...alone(preset, lane), steps, ess: leads ? preset.ess : undefined }, options),
        );
      }
    } catch (error) {
      runs.forEach((run) => run.dispose());
      throw error;
    }
    return new Race(preset, runs);
  }

  private constructor(
    readonly preset: Preset,
    readonly runs: Run[],
  ) {}

  get leader(): Run {
    return this.runs[0];
  }

  get done(): boolean {
    return this.leader.remaining === 0 && !this.straggler();
  }

  /** Works for about `seconds`: the leader takes at most `iterations`, once the others have caught up. */
  async advance(seconds: number, iterations = Infinity): Promise<void> {
    const slice = seconds / this.runs.length;
    if (!this.straggler()) await this.leader.advance(Math.min(iterations, this.leader.iterationsIn(slice)));
    for (const run of this.runs.slice(1)) {
      const gap = this.spent(this.leader) - this.spent(run);
      if (gap <= 0) continue;
      // Evaluations overshoot by less than one iteration, whatever the batches, so such a race repeats exactly.
      const level =
        this.preset.race === "time" ? run.iterationsIn(gap) : this.preset.race === "steps" ? gap : 1;
      const stride = this.preset.race === "evaluations" ? run.iterationsIn(slice) : 1;
      for (let k = 0; k < stride && this.spent(run) < this.spent(this.leader); k++)
        await run.advance(Math.min(level, run.iterationsIn(slice)));
    }
    // A lane that only keeps pace does not know that it has ended.
    if (this.done) for (const run of this.runs) await run.moveCheck?.finish();
  }

  /** Takes one iteration of the leader, and brings the others level. */
  async step(): Promise<void> {
    await this.leader.advance(1);
    while (this.straggler()) await this.advance(0.05);
  }

  summary(): Summary {
    return this.combine(this.runs.map((run) => run.summary()));
  }

  combine(lanes: Summary[]): Summary {
    if (lanes.length === 1) return lanes[0];
    return {
      ...lanes[0],
      link: linkOf({ ...this.preset, steps: lanes[0].steps || this.preset.steps }),
      lanes,
    };
  }

  dispose(): void {
    this.runs.forEach((run) => run.dispose());
  }

  private spent(run: Run): number {
    return { steps: run.iteration, evaluations: run.record.evaluations, time: run.record.seconds }[
      this.preset.race
    ];
  }

  private straggler(): Run | undefined {
    const last = least(this.runs, (run) => this.spent(run))!;
    return this.spent(last) < this.spent(this.leader) ? last : undefined;
  }
}
