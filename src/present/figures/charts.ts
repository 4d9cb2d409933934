/** This module holds the numbers behind each chart, capped and binned so that the page only has to draw them. */
import { range } from "d3-array";
import { autocorrelation } from "../../diagnostics/autocorrelation.ts";
import { chainsOf, groupsOf, pool, walkersWithin, type Draws } from "../../diagnostics/draws.ts";
import { MIN_STEPS } from "../../diagnostics/parameter.ts";
import { Ranking } from "../../diagnostics/ranks.ts";
import { mean, tabulate, total } from "../../numerics/arrays.ts";
import type { Phase } from "../../runtime/recording/phase.ts";
import type { Run } from "../../runtime/run.ts";
import { counts, histogram, spanOf } from "./density.ts";
import { marginalOn, valuesOf } from "./scene.ts";

const TRACE_POINTS = 150;
export const MAX_GROUPS = 4;
const BUDGET = 2 ** 16;
export const CORNER_BINS = 32;
export const RANK_BINS = 20;

/** Gives the first walker of each of the first ensembles; of a single ensemble, its first walkers. */
function tracedChains({ ensembles, walkers }: Draws): number[] {
  return ensembles > 1
    ? range(Math.min(ensembles, MAX_GROUPS)).map((e) => e * walkers)
    : range(Math.min(walkers, MAX_GROUPS));
}

function trace(run: Run, coordinates: number[]) {
  const stretch = (phase: Phase, offset: number) => {
    const draws = run.draws(phase);
    const steps = range(
      0,
      draws.values.length,
      Math.max(1, Math.round(run.iteration / TRACE_POINTS / draws.thin)),
    );
    return {
      iterations: steps.map((step) => offset + phase.thin + step * draws.thin),
      values: coordinates.map((j) =>
        tracedChains(draws).map((chain) =>
          steps.map((step) => draws.values[step][chain * draws.names.length + j]),
        ),
      ),
    };
  };
  return {
    coordinates,
    warmup: stretch(run.record.warmup, 0),
    sampling: stretch(run.record.sampling, run.preset.warmup),
  };
}

function corner(run: Run, chosen: number[]) {
  const draws = run.draws();
  const coordinates = [...new Set([...chosen, ...range(Math.min(4, draws.names.length))])].slice(0, 4);
  const columns = coordinates.map((j) => valuesOf(draws, j, BUDGET));
  const intervals = columns.map((values) => spanOf(values));
  return coordinates.map((j, row) => ({
    name: draws.names[j],
    interval: intervals[row],
    heights: histogram(columns[row], intervals[row], CORNER_BINS),
    exact: marginalOn(run.target.exact?.marginal(j), intervals[row]),
    /** Each coordinate is plotted against every earlier one. */
    pairs: range(row).map((column) =>
      counts(columns[column], columns[row], [intervals[column], intervals[row]], CORNER_BINS),
    ),
  }));
}

function autocorrelations(run: Run, coordinates: number[]) {
  const draws = run.draws();
  const all = coordinates.map((j) => autocorrelation(chainsOf(draws, j, walkersWithin(draws, BUDGET))));
  const faded = Math.max(...all.map((rho) => rho.findIndex((value) => value < 0.02)));
  const count = Math.min(all[0].length, Math.max(12, Math.ceil(1.6 * faded)));
  const lags = range(0, count, Math.ceil(count / 200));
  return {
    coordinates,
    lags: lags.map((lag) => lag * draws.thin),
    values: all.map((rho) => lags.map((lag) => rho[lag])),
  };
}

/** Where each ensemble's draws rank among everyone's. All are flat if they agree. */
function ranks(run: Run, [j]: number[]) {
  const draws = run.draws();
  const walkers = walkersWithin(draws, BUDGET);
  const fractions = Ranking.of(chainsOf(draws, j, walkers)).scores((fraction) => fraction);
  const groups = groupsOf(fractions, draws.ensembles > 1 ? walkers : 1).slice(0, MAX_GROUPS);
  return { name: draws.names[j], heights: groups.map((group) => histogram(pool(group), [0, 1], RANK_BINS)) };
}

/**
 * Gives the error of one ensemble's running mean, in standard deviations of the target, as a root mean square over
 * ensembles and parameters. Without an exact answer, it is estimated from the ensembles' spread.
 */
function error({ record: { sampling }, target, preset }: Run) {
  const candidates = range(Math.min(preset.target.names.length, 64)).map((j) => {
    const { series, variance } = sampling.moments.column(j);
    const sums = series.map((means) =>
      means.reduce(
        (running, value, k) => ((running[k + 1] = running[k] + value), running),
        new Float64Array(means.length + 1),
      ),
    );
    return { sums, centre: target.exact?.mean(j), sd: target.exact?.sd(j) || Math.sqrt(variance) };
  });
  // A generated quantity may be constant or undefined.
  const columns = candidates.filter(({ sd }) => sd > 0);
  const { series, batch } = sampling.moments.column(0);
  const { ensembles, thin } = preset;
  const lengths = [...new Set(range(61).map((k) => Math.round(series[0].length ** (k / 60))))].filter(
    Boolean,
  );
  const squaredError = (n: number) =>
    mean(
      columns.map(({ sums, centre, sd }) => {
        const means = tabulate(ensembles, (e) => sums[e][n] / n);
        const truth = centre ?? mean(means);
        return (
          total(ensembles, (e) => ((means[e] - truth) / sd) ** 2) /
          (ensembles - (centre === undefined ? 1 : 0))
        );
      }),
    );
  const perIteration = sampling.counters.evaluations / sampling.iterations / ensembles;
  return {
    exact: Boolean(target.exact),
    costs: lengths.map((n) => n * batch * thin * perIteration),
    errors: lengths.map((n) => Math.sqrt(squaredError(n))),
  };
}

const CHARTS = { trace, corner, autocorrelation: autocorrelations, ranks, error };

export type ChartKind = keyof typeof CHARTS;
export type ChartData = { [Kind in ChartKind]: ReturnType<(typeof CHARTS)[Kind]> };

/** All but the trace wait for draws after warm-up. */
export function chartsOf(run: Run, kinds: ChartKind[], coordinates: number[]): Partial<ChartData> {
  const ready = kinds.filter((kind) => kind === "trace" || run.record.sampling.moments.steps >= MIN_STEPS);
  return Object.fromEntries(ready.map((kind) => [kind, CHARTS[kind](run, [...new Set(coordinates)])]));
}
