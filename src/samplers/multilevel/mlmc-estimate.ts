/** Pools the ensembles' sums into a multilevel estimate. */
import { range } from "d3-array";
import { mean, total, variance } from "../../numerics/arrays.ts";
import type { MlmcEstimate } from "../core/report.ts";
import type { StatsRow } from "../core/stats.ts";

/** Each ensemble gives every term's means and variances: of its differences, and then of its finer side. */
export function mlmcEstimateOf(
  names: string[],
  ensembles: StatsRow<"mean" | "variance" | "samples">[],
  { values, noise }: Record<"values" | "noise", Float64Array>,
): MlmcEstimate {
  const count = values.length;
  const levels = ensembles[0].samples.length;
  const pooled = (first: number) =>
    mean(
      range(first, first + count).map((i) => {
        const means = ensembles.map((own) => own.mean[i]);
        const centre = mean(means);
        return mean(ensembles.map((own, e) => own.variance[i] + (means[e] - centre) ** 2));
      }),
    );
  return {
    terms: range(levels).map((l) => ({
      name: names[l],
      samples: ensembles[0].samples[l],
      variance: pooled(2 * l * count),
      varianceAlone: pooled((2 * l + 1) * count),
    })),
    readings: range(count).map((i) => {
      const estimates = ensembles.map(
        (own) => values[i] + noise[i] * total(levels, (l) => own.mean[2 * l * count + i]),
      );
      return {
        mean: mean(estimates),
        error: estimates.length > 1 ? Math.sqrt(variance(estimates) / estimates.length) : null,
      };
    }),
  };
}
