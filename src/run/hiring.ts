/** When a run takes on helpers. They start while it goes on alone, so a short run never waits for them. */
import { hire, sharesOf, type Helper, type Hired, type Share, type Threads } from "./crew.ts";
import type { Preset } from "./preset.ts";

/** Seconds for a thread to load, beyond those that the run's own set-up took. */
const LOADING = 0.2;
/** A run that is asked for less at a time is being paced, and has time to spare. */
const BUSY_SECONDS = 0.02;

export class Hiring {
  /** Once the helpers are ready: the share that is left to this thread, and they. */
  private ready?: { own: Share; hired: Hired[] };
  private begun?: Promise<void>;
  private readonly helpers: Helper[] = [];
  private over = false;

  constructor(
    private readonly preset: Preset,
    private readonly threads: Threads,
    private readonly mostWalkers: number,
  ) {}

  /** All in seconds: the run's set-up, its latest spell of work, and what it still has to do. */
  consider(setUp: number, spell: number, left: number): void {
    if (spell > BUSY_SECONDS && left > 4 * (LOADING + setUp)) void this.begin();
  }

  /** Only the first call counts. If a helper cannot start, the run stays alone. */
  begin(): Promise<void> {
    return (this.begun ??= this.recruit().catch(() => this.end()));
  }

  take(): Hiring["ready"] {
    const { ready } = this;
    this.ready = undefined;
    return ready;
  }

  /** Dismisses the helpers, and hires no more. */
  end(): void {
    this.over = true;
    this.ready = undefined;
    this.helpers.forEach((helper) => helper.dismiss());
  }

  private async recruit(): Promise<void> {
    const [own, ...others] = sharesOf(this.preset, this.threads.count);
    if (this.over || others.length === 0) return;
    for (const _ of others) this.helpers.push(this.threads.spawn());
    const hired = await hire(this.helpers, others, this.preset, this.mostWalkers);
    if (!this.over) this.ready = { own, hired };
  }
}
