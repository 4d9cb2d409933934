/** This module learns a metric as Stan does: afresh in each of a row of windows that double in length. */
import { forEach, forEachCell, matrix, when, type Int } from "../../kernel/index.ts";
import { cholesky } from "../../kernel/lib/linalg.ts";
import { tabulate } from "../../numerics/arrays.ts";
import { spreadOf } from "../../targets/target.ts";
import type { SamplerContext } from "../core/context.ts";
import { span, type Pass } from "../core/sampler.ts";
import type { Shape } from "../core/shape.ts";
import { diagonal, type Preconditioner } from "../hamiltonian/leapfrog.ts";
import { runningMoments, WALKERS_CONSULTED } from "./running-moments.ts";

export type Window = [from: number, to: number];

/** Chains find the mass before the main windows, and the step settles after the last. Each takes at most its share. */
const OPENING = { iterations: 75, share: 0.15 };
const CLOSING = { iterations: 50, share: 0.3 };
/** The first window holds this many draws, and at least this many iterations. */
const FIRST_WINDOW = { draws: 25, iterations: 10 };
const FIRST_ROUGH_WINDOW = { draws: 10, iterations: 4 };
/** The last metric counts as this many draws, with its variances times `scale`. Stan shrinks to a fixed unit instead. */
const PRIOR = { draws: 5, scale: 1e-3 };
const MIN_VARIANCE = 1e-30;

/** Fills the iterations from `start` up to `end` with windows, of which the first is about `first` long. */
function doubling(start: number, end: number, first: typeof FIRST_WINDOW, walkers: number): Window[] {
  const windows: Window[] = [];
  let length = Math.max(first.iterations, Math.ceil(first.draws / walkers));
  for (let from = start; end - from >= first.iterations; length *= 2) {
    // A window takes all that is left if the next would not fit.
    const to = from + 3 * length > end ? end : from + length;
    windows.push([from, to]);
    from = to;
  }
  return windows;
}

/**
 * The `main` windows are Stan's. Stan keeps its first metric through the opening, where it then grows its deepest
 * trees, so the `rough` windows learn scales there too.
 */
export function windowsOf({
  warmup,
  walkers,
}: Pick<Shape, "warmup" | "walkers">): Record<"rough" | "main", Window[]> {
  const [opening, closing] = [OPENING, CLOSING].map(({ iterations, share }) =>
    Math.min(iterations, Math.ceil(share * warmup)),
  );
  const main = doubling(opening, warmup - closing, FIRST_WINDOW, walkers);
  return { rough: main.length > 0 ? doubling(0, opening, FIRST_ROUGH_WINDOW, walkers) : [], main };
}

export interface Metric {
  of(ensemble: Int): Preconditioner;
  /** These must run after the move. */
  passes: Pass[];
}

/** The chains of an ensemble pool their draws. Until the first window ends, the scales are those of the start. */
export function windowedMetric(context: SamplerContext, windows: Window[], dense: boolean): Metric {
  const { dim, shape, target } = context;
  const moments = runningMoments(context, { dense });
  const unit = tabulate(dense ? dim * dim : 0, (flat) => Number(flat % (dim + 1) === 0));
  // B = diag(scales) · factor, so that coordinates of very different sizes cost float32 nothing.
  const states = context.buffers.state.records(
    shape.ensembles,
    { scales: dim, correlation: unit.length, factor: unit.length },
    { scales: spreadOf(target), correlation: unit, factor: unit },
  );
  const trials = context.buffers.work.records(shape.ensembles, { factor: unit.length });

  const kernel = context.kernels.perEnsemble("metric", (ensemble, { stage: iterations }) => {
    const { scales, correlation, factor } = states(ensemble);
    const { variance, covariance } = moments.of(ensemble);
    const draws = iterations.toReal().mul(Math.min(shape.walkers, WALKERS_CONSULTED));
    forEach(dim, (i) => {
      const prior = scales
        .at(i)
        .square()
        .mul(PRIOR.draws * PRIOR.scale);
      const estimate = variance.at(i).mul(draws).add(prior).div(draws.add(PRIOR.draws));
      scales.set(i, estimate.isFinite().select(estimate.max(MIN_VARIANCE).sqrt(), scales.at(i)));
    });
    if (!dense) return;

    // With fewer draws than dimensions the estimate is singular, so the last one then keeps most of the weight.
    const ample = draws.div(dim + PRIOR.draws).square();
    const weight = ample.div(ample.add(1));
    const sd = (i: Int) => variance.at(i).max(MIN_VARIANCE).sqrt();
    const trial = trials(ensemble).factor;
    forEachCell(dim, dim, (i, j, flat) => {
      const old = correlation.at(flat);
      const seen = i.eq(j).select(1, covariance.at(flat).div(sd(i)).div(sd(j)));
      const next = seen.isFinite().select(old.add(seen.sub(old).mul(weight)), old);
      correlation.set(flat, next);
      trial.set(flat, next);
    });
    when(cholesky(trial, dim), () => factor.assign(trial));
  });

  return {
    of(ensemble) {
      const { scales, factor } = states(ensemble);
      if (!dense) return diagonal(scales);
      const l = matrix(factor, dim);
      return {
        size: dim,
        times: (p) => l.times(p).times(scales),
        transposeTimes: (g) => l.transposed().times(g.times(scales).stored()),
      };
    },
    passes: windows.flatMap(([from, to]) => [
      moments.over(from, to),
      { kernel, stage: to - from, runs: span(to - 1, to) },
    ]),
  };
}
