import { argsort } from "../numerics/argsort.ts";
import { quantileSorted } from "../numerics/arrays.ts";
import { cut, pool, type Chains } from "./draws.ts";

type Score = (fraction: number) => number;

const tables = new WeakMap<Score, Float64Array>();

/** Every parameter has the same ranks, so their scores are kept, by twice the rank. NaN marks one not yet worked out. */
function tableOf(score: Score, count: number): Float64Array {
  const length = 2 * count + 1;
  if (tables.get(score)?.length !== length) tables.set(score, new Float64Array(length).fill(NaN));
  return tables.get(score)!;
}

/** This holds the draws of some chains in ascending order, with where each came from. */
export class Ranking {
  static of(chains: Chains): Ranking {
    const values = pool(chains);
    const order = argsort(values);
    const sorted = new Float64Array(values.length);
    for (let i = 0; i < order.length; i++) sorted[i] = values[order[i]];
    return new Ranking(
      sorted,
      order,
      chains.map((chain) => chain.length),
    );
  }

  private constructor(
    readonly sorted: Float64Array,
    private readonly order: Uint32Array,
    private readonly lengths: number[],
  ) {}

  quantile(p: number): number {
    return quantileSorted(this.sorted, p);
  }

  /** Each draw replaced by `score` of its rank, taken as a fraction. Ties share their average rank. */
  scores(score: Score): Chains {
    const { sorted, order } = this;
    const n = sorted.length;
    const result = new Float64Array(n);
    const known = tableOf(score, n);
    for (let first = 0, end = 1; first < n; first = end++) {
      while (end < n && sorted[end] === sorted[first]) end++;
      const twice = first + end + 1;
      if (Number.isNaN(known[twice])) known[twice] = score((twice / 2 - 3 / 8) / (n + 1 / 4));
      const value = known[twice];
      for (let k = first; k < end; k++) result[order[k]] = value;
    }
    return cut(result, this.lengths);
  }

  /** Gives the ranking of distances from the median, merged from both ends. */
  folded(): Ranking {
    const median = this.quantile(0.5);
    const n = this.sorted.length;
    const sorted = new Float64Array(n);
    const order = new Uint32Array(n);
    for (let k = n - 1, low = 0, high = n - 1; k >= 0; k--) {
      const from = median - this.sorted[low] > this.sorted[high] - median ? low++ : high--;
      sorted[k] = Math.abs(this.sorted[from] - median);
      order[k] = this.order[from];
    }
    return new Ranking(sorted, order, this.lengths);
  }
}
