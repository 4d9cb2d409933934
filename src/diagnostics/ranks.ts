import { normalQuantile } from "../numerics/normal.ts";
import { cut, pool, type Chains } from "./draws.ts";

/** Replaces each draw by `score` of its rank among all, taken as a fraction. Ties share their average rank. */
export function scoreRanks(chains: Chains, score: (fraction: number) => number): Chains {
  const values = pool(chains);
  const sorted = values.toSorted();
  const n = values.length;
  const scores = new Float64Array(n);
  for (let first = 0, end = 1; first < n; first = end++) {
    while (end < n && sorted[end] === sorted[first]) end++;
    scores[first] = score(((first + end + 1) / 2 - 3 / 8) / (n + 1 / 4));
  }
  let [previous, low] = [NaN, 0];
  for (let i = 0; i < n; i++) {
    const value = values[i];
    // A rejected move repeats its draw, which saves the search.
    if (value !== previous) {
      low = 0;
      for (let high = n; low < high;) {
        const middle = (low + high) >>> 1;
        if (sorted[middle] < value) low = middle + 1;
        else high = middle;
      }
    }
    previous = value;
    values[i] = scores[low];
  }
  return cut(values, chains.length);
}

export const rankNormalise = (chains: Chains) => scoreRanks(chains, normalQuantile);
