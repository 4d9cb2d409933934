/** This module holds the measurements that reproductions share. */
import { integratedTime } from "../../diagnostics/autocorrelation.ts";
import type { Chains } from "../../diagnostics/draws.ts";
import { mean, tabulate, variance } from "../../numerics/arrays.ts";
import { presetOf } from "../../config/all-entries.ts";
import { complete } from "../../runtime/sample.ts";
import type { Summary } from "../../runtime/summary.ts";

export interface Estimate {
  ours: number;
  /** This is its Monte Carlo standard error. */
  error: number;
}

export const summaryOf = (link: string): Promise<Summary> =>
  complete(presetOf(link), {}, (race) => race.summary());

/**
 * Gives the acceptance rate after warm-up. A walker has moved exactly if it was accepted, and the walkers are
 * independent.
 */
export async function acceptanceOf(link: string): Promise<Estimate> {
  const [chains] = await follow(link, [(x) => x[0]]);
  return meanOf(chains.map((chain) => mean(chain.subarray(1).map((x, t) => Number(x !== chain[t])))));
}

/** Runs a link, and gives for each function of a point its values along every walker's chain. */
export async function follow(
  link: string,
  functions: ((x: ArrayLike<number>) => number)[],
): Promise<Chains[]> {
  const preset = presetOf(link);
  const { ensembles, walkers, steps, thin, target } = preset;
  const dim = target.names.length;
  const series = functions.map(() =>
    Array.from({ length: ensembles * walkers }, () => new Float64Array(Math.floor(steps! / thin))),
  );
  let step = 0;
  await complete(
    preset,
    {
      onStep({ positions }) {
        functions.forEach((f, k) =>
          series[k].forEach((chain, c) => (chain[step] = f(positions.subarray(c * dim, (c + 1) * dim)))),
        );
        step++;
      },
    },
    () => {},
  );
  return series;
}

/** Gives the mean over some chains, at each step. */
export const averaged = (chains: Chains) =>
  tabulate(chains[0].length, (t) => mean(chains.map((chain) => chain[t])));

/** The values must be independent. */
export const meanOf = (values: ArrayLike<number>): Estimate => ({
  ours: mean(values),
  error: Math.sqrt(variance(values) / values.length),
});

/** Gives the autocorrelation time, in units of which a step has `unit`, with Sokal's (1997) error. */
export function timeOf(chains: Chains, unit = 1, tau = integratedTime(chains)): Estimate {
  return {
    ours: unit * tau,
    error: unit * tau * Math.sqrt((2 * (10 * tau + 1)) / (chains.length * chains[0].length)),
  };
}

export function ratioOf(a: Estimate, b: Estimate): Estimate {
  const ours = a.ours / b.ours;
  return { ours, error: ours * Math.hypot(a.error / a.ours, b.error / b.ours) };
}

export const withinFactor = ({ ours }: Estimate, paper: number, factor: number) =>
  Math.abs(Math.log(ours / paper)) <= Math.log(factor);

/** Shares one run among the several figures that come from it. */
export function once<T>(work: () => Promise<T>): () => Promise<T> {
  let result: Promise<T> | undefined;
  return () => (result ??= work());
}
