import { forEach, real, type Int, type Vector } from "../kernel/index.ts";
import type { Population } from "./population.ts";
import { span, type Pass } from "./sampler.ts";

const WALKERS_CONSULTED = 1024;

/** Each ensemble's mean and variance over the iterations from `from` up to `to`. They are merged as shares, which float32 can bear. */
export function runningMoments(
  population: Population,
  from: number,
  to: number,
): { of(ensemble: Int): Record<"mean" | "variance", Vector>; pass: Pass } {
  const { dim, shape } = population;
  const records = population.state.records(shape.ensembles, { mean: dim, variance: dim });
  const kernel = population.perEnsemble("moments", (ensemble, { iteration }) => {
    const { mean, variance } = records(ensemble);
    const points = population.everyone(ensemble).part(WALKERS_CONSULTED).points();
    const share = real(1).div(iteration[0].sub(from - 1).toReal());
    const kept = real(1).sub(share);
    forEach(dim, (i) => {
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
  });
  return { of: records, pass: { kernel, runs: span(from, to) } };
}
