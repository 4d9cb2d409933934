/** What screening saved, and what a multilevel estimator found. */
import { range } from "d3-array";
import { mean, total, variance } from "../numerics/arrays.ts";

/** After warm-up, or so far in it. */
export interface Funnel {
  proposals: number;
  /** From the coarsest on. The last is the fine model, and what it passes are the moves. */
  stages: { name: string; solves: number; passed: number }[];
}

/** `counts` are the proposals, the passes of each stage, and the first stage's solves. */
export function funnelOf(names: string[], [proposals, ...counts]: number[]): Funnel {
  return {
    proposals,
    stages: names.map((name, l) => ({ name, solves: counts.at(l - 1)!, passed: counts[l] })),
  };
}

export interface Telescope {
  /** The variances are those of one sample, in units of the noise's, averaged over the readings. */
  terms: { name: string; samples: number; variance: number; varianceAlone: number }[];
  /** The standard error comes from the ensembles' spread, and is null for a single one. */
  readings: { mean: number; error: number | null }[];
}

type Gauges = Record<string, ArrayLike<number>>;

/** Each ensemble gives every term's means and variances: of its differences, and then of its finer side. */
export function telescopeOf(
  names: string[],
  ensembles: Gauges[],
  { values, noise }: Record<"values" | "noise", Float64Array>,
): Telescope {
  const [count, levels] = [values.length, ensembles[0].samples.length];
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
