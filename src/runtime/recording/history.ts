import type { Draws } from "../../diagnostics/draws.ts";
import type { Values } from "../../engines/engine.ts";

/** This says which draws are stored: those of the first `walkers` of each ensemble, at every `stride`-th step. */
export interface Retention {
  walkers: number;
  stride: number;
}

/** This is one step's draws from the first `walkers` of each ensemble. */
export interface Snapshot {
  walkers: number;
  positions: Values;
  logDensity: Values;
  /** This counts each walker's divergent proposals in the step. The history does not keep it. */
  divergent?: Values;
}

const MAX_ROWS = 2 ** 15;
/** Walkers are given up before steps, until this many steps fit. */
const PREFERRED_ROWS = 1024;
const MIN_WALKERS = 4;

/** This is a store of draws that never outgrows its budget. What it holds depends only on how many steps it was offered. */
export class History {
  private rows: Snapshot[] = [];
  private kept: Retention;

  /** `budget` counts values. */
  constructor(
    private readonly ensembles: number,
    walkers: number,
    private readonly dim: number,
    private readonly budget: number,
  ) {
    this.kept = { walkers, stride: 1 };
    while (this.capacity() < 8 && this.canShedWalkers()) this.shedWalkers();
  }

  /** Gives what the next steps should bring, at least. */
  get retention(): Retention {
    return this.kept;
  }

  /**
   * Makes room for this many steps in all. Done in advance, it saves storing what would later be dropped, and ends the
   * same.
   */
  makeRoom(steps: number): void {
    while (Math.ceil(steps / this.kept.stride) > this.capacity()) {
      if (this.capacity() < PREFERRED_ROWS && this.canShedWalkers()) {
        this.shedWalkers();
      } else {
        this.rows = this.rows.filter((_, k) => k % 2 === 0);
        this.kept = { ...this.kept, stride: 2 * this.kept.stride };
      }
    }
  }

  /** Offers step number `step`, counted from 0. */
  add(step: number, snapshot: Snapshot): void {
    this.makeRoom(step + 1);
    if (step % this.kept.stride === 0) this.rows.push(this.trimmed(snapshot));
  }

  /** Later steps leave the result alone. */
  draws(names: string[], interacting: boolean, thin: number): Draws {
    return {
      names,
      ensembles: this.ensembles,
      walkers: this.kept.walkers,
      interacting,
      thin: thin * this.kept.stride,
      values: this.rows.map((row) => row.positions),
      logDensity: this.rows.map((row) => row.logDensity),
    };
  }

  serialise() {
    return { rows: this.rows, kept: this.kept };
  }

  restore({ rows, kept }: ReturnType<History["serialise"]>): void {
    this.rows = rows;
    this.kept = kept;
  }

  private capacity(): number {
    return Math.max(
      2,
      Math.min(MAX_ROWS, Math.floor(this.budget / (this.ensembles * this.kept.walkers * (this.dim + 1)))),
    );
  }

  private canShedWalkers(): boolean {
    return this.kept.walkers > Math.ceil((4 * MIN_WALKERS) / this.ensembles);
  }

  private shedWalkers(): void {
    this.kept = { ...this.kept, walkers: Math.ceil(this.kept.walkers / 2) };
    this.rows = this.rows.map((row) => this.trimmed(row));
  }

  /** The result is always a copy, so that no stored row holds on to a larger array. */
  private trimmed(snapshot: Snapshot): Snapshot {
    const { walkers } = this.kept;
    const pick = (values: Values, width: number) => {
      if (snapshot.walkers === walkers) return values.slice();
      const result = values.slice(0, this.ensembles * walkers * width);
      for (let e = 1; e < this.ensembles; e++) {
        result.set(
          values.subarray(e * snapshot.walkers * width, (e * snapshot.walkers + walkers) * width),
          e * walkers * width,
        );
      }
      return result;
    };
    return {
      walkers,
      positions: pick(snapshot.positions, this.dim),
      logDensity: pick(snapshot.logDensity, 1),
    };
  }
}
