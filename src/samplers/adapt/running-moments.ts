import {
  forEach,
  forEachCell,
  local,
  real,
  sum,
  type Int,
  type IntLike,
  type Matrix,
  type Real,
  type Vector,
} from "../../kernel/index.ts";
import type { Fields } from "../../kernel/lang/arena.ts";
import { span, type Pass } from "../core/sampler.ts";
import type { SamplerContext } from "../core/context.ts";
import { bulkOf, type Bulk } from "./bulk.ts";

export const WALKERS_CONSULTED = 1024;

/** The covariance is a whole matrix, and is absent or empty where only variances are wanted. */
type Moments = Fields<"mean" | "variance"> & Partial<Fields<"covariance">>;

/**
 * Takes the rows of `points` into the moments, with this share of the whole weight. Float32 can bear shares, but not
 * long sums. `average` runs over the rows.
 */
export function blend(
  { mean, variance, covariance }: Moments,
  points: Matrix,
  share: Real,
  average: Bulk["mean"] = (term) => sum(points.rows, term).div(points.rows),
): void {
  const n = points.columns;
  const kept = real(1).sub(share);
  const centreOf = (i: Int) => average((k) => points.at(k, i));
  const blended = (old: Real, shifts: Real, scatter: Real) =>
    old.add(shifts.mul(share)).mul(kept).add(scatter.mul(share));
  if (covariance?.length) {
    const centres = local(n);
    forEach(n, (i) => centres.set(i, centreOf(i)));
    const shifts = centres.sub(mean);
    const deviation = (k: Int, i: Int) => points.at(k, i).sub(centres.at(i));
    forEachCell(n, n, (i, j, flat) => {
      const scatter = average((k) => deviation(k, i).mul(deviation(k, j)));
      covariance.set(flat, blended(covariance.at(flat), shifts.at(i).mul(shifts.at(j)), scatter));
    });
  }
  forEach(n, (i) => {
    const centre = centreOf(i);
    const scatter = average((k) => points.at(k, i).sub(centre).square());
    const shift = centre.sub(mean.at(i));
    variance.set(i, blended(variance.at(i), shift.square(), scatter));
    mean.increment(i, shift.mul(share));
  });
}

/** Gives the weight of an iteration in a running mean over those from `from` on. */
export const shareSince = (from: IntLike, iteration: Int) => real(1).div(iteration.sub(from).add(1).toReal());

export interface RunningMoments {
  of(ensemble: Int): Record<"mean" | "variance" | "covariance", Vector>;
  /** Gives a pass that takes the moments afresh, over the iterations from `from` up to `to`. */
  over(from: number, to: number): Pass;
}

/** Follows the mean and variance of the bulk of each ensemble, and its covariance if `dense`. */
export function runningMoments(context: SamplerContext, { dense = false } = {}): RunningMoments {
  const { dim, shape } = context;
  const lengths = { mean: dim, variance: dim, covariance: dense ? dim * dim : 0 };
  const records = context.buffers.state.records(shape.ensembles, lengths);
  const kernel = context.kernels.perEnsemble("moments", (ensemble, { iteration, stage: from }) => {
    const walkers = context.kernels.everyone(ensemble).part(WALKERS_CONSULTED);
    const share = shareSince(from, iteration[0]);
    blend(records(ensemble), walkers.points(), share, bulkOf(context, walkers).mean);
  });
  return { of: records, over: (from, to) => ({ kernel, stage: from, runs: span(from, to) }) };
}
