import { forEach, real, type Int, type Matrix, type Real, type Vector } from "../kernel/index.ts";
import type { Fields } from "../kernel/records.ts";
import type { Population } from "./population.ts";
import { span, type Pass } from "./sampler.ts";

export const WALKERS_CONSULTED = 1024;

/** Takes the rows of `points` into the moments, with this share of the whole weight. Float32 can bear shares, but not long sums. */
export function blend({ mean, variance }: Fields<"mean" | "variance">, points: Matrix, share: Real): void {
  const kept = real(1).sub(share);
  forEach(points.columns, (i) => {
    const centre = points.column(i).sum().div(points.rows);
    const scatter = points
      .column(i)
      .map((x) => x.sub(centre))
      .squaredNorm()
      .div(points.rows);
    const shift = centre.sub(mean.at(i));
    variance.set(i, variance.at(i).add(shift.square().mul(share)).mul(kept).add(scatter.mul(share)));
    mean.increment(i, shift.mul(share));
  });
}

/** That of an iteration among those from `from` on. */
export const shareSince = (from: number, iteration: Int) => real(1).div(iteration.sub(from - 1).toReal());

/** Each ensemble's mean and variance over the iterations from `from` up to `to`. */
export function runningMoments(
  population: Population,
  from: number,
  to: number,
): { of(ensemble: Int): Record<"mean" | "variance", Vector>; pass: Pass } {
  const { dim, shape } = population;
  const records = population.state.records(shape.ensembles, { mean: dim, variance: dim });
  const kernel = population.perEnsemble("moments", (ensemble, { iteration }) =>
    blend(
      records(ensemble),
      population.everyone(ensemble).part(WALKERS_CONSULTED).points(),
      shareSince(from, iteration[0]),
    ),
  );
  return { of: records, pass: { kernel, runs: span(from, to) } };
}
