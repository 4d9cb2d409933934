import type { Focus } from "./messages.ts";

/** The speeds are in iterations a second. The ceiling is as much as an eye can use, and spares the battery. */
const AUTO = { first: 5, doubling: 0.8, ceiling: 1000 };

/** Says how many iterations are due, at the chosen speed. */
export class RateLimiter {
  private played = 0;
  private owed = 1;
  private last?: number;

  constructor(private readonly hasEnd: boolean) {}

  /** Time spent paused earns no iterations. */
  rest(): void {
    this.last = undefined;
  }

  due(speed: Focus["speed"]): number {
    const now = performance.now() / 1000;
    const elapsed = now - (this.last ?? now);
    this.last = now;
    this.played += elapsed;
    if (speed === "max" || (speed === "auto" && this.hasEnd)) return Infinity;
    const rate =
      speed === "auto"
        ? Math.min(AUTO.ceiling, AUTO.first * 2 ** (this.played / AUTO.doubling))
        : Number(speed);
    // A slow run builds up no debt to be repaid in a rush.
    this.owed = Math.min(this.owed + rate * elapsed, Math.max(1, rate / 4));
    return Math.floor(this.owed);
  }

  spend(iterations: number): void {
    this.owed = Math.max(0, this.owed - iterations);
  }
}

/** One slow turn, such as the first, must not freeze a picture. */
const MAX_WAIT_MS = 700;

/** An older run changes more slowly. By this age, the intervals have doubled. */
const DOUBLING_MS = 2000;

/**
 * Spaces out a chore so that it takes at most `share` of the time, and comes at most every `interval` milliseconds.
 * That grows with the run's age, up to `slowest`.
 */
export class TimeBudget {
  private next = 0;
  private readonly born = performance.now();

  constructor(
    private readonly interval: number,
    private readonly share: number,
    private readonly slowest = interval,
  ) {}

  hasten(): void {
    this.next = 0;
  }

  get due(): boolean {
    return performance.now() >= this.next;
  }

  /** This is called after a turn, with the milliseconds that it took. */
  rest(took: number): void {
    const now = performance.now();
    const interval = Math.min(this.slowest, this.interval * (1 + (now - this.born) / DOUBLING_MS));
    this.next = now + Math.max(interval, Math.min(took / this.share, MAX_WAIT_MS + 3 * took)) - took;
  }

  async perform(chore: () => unknown, force = false): Promise<void> {
    if (!force && !this.due) return;
    const began = performance.now();
    await chore();
    this.rest(performance.now() - began);
  }
}
