/** This module keeps the moments of every draw of files that are too large to hold, in whatever order their chains come. */
import type { RunningMoments, Whole } from "../../diagnostics/moments.ts";
import { tabulate, total } from "../../numerics/arrays.ts";

/** Batches are joined in pairs once there are this many in an ensemble, or this many values in all. */
const CROWDED = [
  { batches: 2 ** 12, values: 0 },
  { batches: 32, values: 2 ** 22 },
  { batches: 8, values: 2 ** 24 },
];

interface EnsembleSums {
  count: number;
  means: Float64Array;
  squares: Float64Array;
  batches: number;
  /** Each batch of steps has a sum for each column. */
  sums: Float64Array;
}

export class Sums {
  private readonly ensembles = new Map<string, EnsembleSums>();
  /** A batch has this many steps. */
  private batch = 1;
  private values = 0;

  constructor(private readonly columns: number) {}

  /** Takes in one walker's values at the step numbered `step`. */
  add(ensemble: string, step: number, values: Float64Array): void {
    const { columns } = this;
    const own = this.ensembles.get(ensemble) ?? this.open(ensemble);
    if (step >= own.batches * this.batch) this.extend(own, step);
    const { means, squares, sums } = own;
    const offset = Math.floor(step / this.batch) * columns;
    const weight = 1 / ++own.count;
    for (let j = 0; j < columns; j++) {
      const shift = values[j] - means[j];
      means[j] += shift * weight;
      squares[j] += shift * (values[j] - means[j]);
      sums[offset + j] += values[j];
    }
  }

  /** Gives the moments of `columns` over the named ensembles, each of which completed so many steps. */
  moments(used: { key: string; steps: number }[], walkers: number, columns: number[]): RunningMoments {
    const parts = used.map(({ key }) => this.ensembles.get(key)!);
    const over = (term: (part: EnsembleSums) => number) => total(parts.length, (e) => term(parts[e]));
    const count = over((part) => part.count);
    const { batch } = this;
    const column = (j: number): Whole => {
      const mean = over((part) => part.count * part.means[j]) / count;
      return {
        mean,
        variance: over((part) => part.squares[j] + part.count * (part.means[j] - mean) ** 2) / (count - 1),
        series: parts
          .map(({ sums }, e) =>
            tabulate(
              Math.floor(used[e].steps / batch),
              (k) => sums[k * this.columns + j] / (batch * walkers),
            ),
          )
          .filter(({ length }) => length > 1),
        batch,
      };
    };
    const steps = count / (parts.length * walkers);
    return { steps, ensembles: parts.length, walkers, column: (j) => column(columns[j]) };
  }

  private open(ensemble: string): EnsembleSums {
    const zeros = () => new Float64Array(this.columns);
    const own = { count: 0, means: zeros(), squares: zeros(), batches: 0, sums: zeros() };
    this.ensembles.set(ensemble, own);
    return own;
  }

  private extend(own: EnsembleSums, step: number): void {
    if (CROWDED.some(({ batches, values }) => own.batches >= batches && this.values > values)) this.join();
    const batches = Math.floor(step / this.batch) + 1;
    if (batches <= own.batches) return;
    this.values += (batches - own.batches) * this.columns;
    own.batches = batches;
    if (own.sums.length >= batches * this.columns) return;
    const grown = new Float64Array(Math.ceil(1.5 * batches) * this.columns);
    grown.set(own.sums);
    own.sums = grown;
  }

  private join(): void {
    const { columns } = this;
    this.batch *= 2;
    this.values = 0;
    for (const own of this.ensembles.values()) {
      const { sums } = own;
      own.batches = Math.ceil(own.batches / 2);
      own.sums = tabulate(own.batches * columns, (k) => {
        const first = 2 * k - (k % columns);
        return sums[first] + (sums[first + columns] ?? 0);
      });
      this.values += own.sums.length;
    }
  }
}
