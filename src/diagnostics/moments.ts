import { tabulate, total } from "../numerics/arrays.ts";
import type { Chains, Draws } from "./draws.ts";

/** This is what is known of one column from every draw of a run, stored or not. */
export interface Whole {
  mean: number;
  variance: number;
  /** Each ensemble has a series of its means over successive batches of `batch` steps. */
  series: Chains;
  batch: number;
}

/** This is all that the estimates need of running moments. */
export type RunningMoments = Pick<Moments, "steps" | "ensembles" | "walkers" | "column">;

/** This keeps running means and variances, and a bounded series of each ensemble's means. */
export class Moments {
  steps = 0;
  private batch = 1;
  private rows: Float64Array[] = [];
  private pending: Float64Array;
  private means: Float64Array;
  private squares: Float64Array;

  /** `picks` says where each column is among those given to `add`. Once the series has `capacity` batches, they are merged in pairs. */
  constructor(
    readonly ensembles: number,
    readonly walkers: number,
    readonly columns: number,
    private readonly picks?: number[],
    private readonly capacity = 2 **
      Math.max(6, Math.min(12, Math.floor(22 - Math.log2(ensembles * columns)))),
  ) {
    this.pending = new Float64Array(ensembles * columns);
    this.means = new Float64Array(columns);
    this.squares = new Float64Array(columns);
  }

  static of(draws: Draws): Moments {
    const { ensembles, walkers, names } = draws;
    const moments = new Moments(ensembles, walkers, names.length);
    const pairs = new Float64Array(2 * names.length);
    for (const row of draws.values) {
      for (let e = 0; e < ensembles; e++) {
        names.forEach((_, j) => {
          const at = (w: number) => row[(e * walkers + w) * names.length + j];
          const centre = total(walkers, at) / walkers;
          pairs[2 * j] = centre;
          pairs[2 * j + 1] = total(walkers, (w) => (at(w) - centre) ** 2);
        });
        moments.add(e, 0, walkers, pairs, 0);
      }
      moments.endStep();
    }
    return moments;
  }

  /** Takes in `count` walkers from `first` on, which come in order. From `at`, `pairs` has each column's mean and sum of squares about it. */
  add(ensemble: number, first: number, count: number, pairs: Float32Array | Float64Array, at: number): void {
    const { means, squares, pending, columns, picks } = this;
    const seen = (this.steps * this.ensembles + ensemble) * this.walkers + first;
    const weight = count / (seen + count);
    for (let j = 0; j < columns; j++) {
      const place = at + 2 * (picks ? picks[j] : j);
      const mean = pairs[place];
      const shift = mean - means[j];
      means[j] += shift * weight;
      squares[j] += pairs[place + 1] + shift * shift * seen * weight;
      pending[ensemble * columns + j] += mean * count;
    }
  }

  endStep(): void {
    if (++this.steps % this.batch !== 0) return;
    const row = this.pending.slice();
    for (let i = 0; i < row.length; i++) row[i] /= this.batch * this.walkers;
    this.rows.push(row);
    this.pending.fill(0);
    if (this.rows.length < this.capacity) return;
    const { rows } = this;
    this.rows = rows
      .slice(0, rows.length / 2)
      .map((_, k) => rows[2 * k].map((x, i) => (x + rows[2 * k + 1][i]) / 2));
    this.batch *= 2;
  }

  /** Gives a copy that later steps leave alone. */
  frozen(): Moments {
    const copy = new Moments(this.ensembles, this.walkers, this.columns);
    copy.restore(this.serialise());
    return copy;
  }

  serialise() {
    const { steps, batch, rows, pending, means, squares } = this;
    return {
      steps,
      batch,
      rows: [...rows],
      pending: pending.slice(),
      means: means.slice(),
      squares: squares.slice(),
    };
  }

  restore(data: ReturnType<Moments["serialise"]>): void {
    this.steps = data.steps;
    this.batch = data.batch;
    this.rows = data.rows;
    this.pending = data.pending;
    this.means = data.means;
    this.squares = data.squares;
  }

  column(j: number): Whole {
    const { rows, ensembles, columns, batch } = this;
    return {
      mean: this.steps > 0 ? this.means[j] : NaN,
      variance: this.steps > 0 ? this.squares[j] / (this.steps * ensembles * this.walkers - 1) : NaN,
      series: Array.from({ length: ensembles }, (_, e) =>
        tabulate(rows.length, (k) => rows[k][e * columns + j]),
      ),
      batch,
    };
  }
}
