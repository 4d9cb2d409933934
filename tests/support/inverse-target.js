import { vector } from "../../src/kernel/index.ts";
import { samplers } from "../../src/samplers/index.ts";
import { leastSquares, tangentMetric } from "../../src/targets/least-squares.ts";
import { customTarget } from "./custom-target.js";
import { range } from "./statistics.js";

/** Options for a run on a standard normal prior with the whitened misfits `misfit`. It starts from the prior. */
export function onInverseProblem(dim, count, misfit, { prior, logConstant, ...more } = {}) {
  const entry = customTarget({
    dim,
    density: () => 0,
    draw: (random) => range(dim, random.normal),
    offers: ["gradient", "gaussian-prior", "forward-map", "gauss-newton"],
    ...leastSquares(count + dim, (z) => [misfit(z), z]),
    structure: { metric: tangentMetric(count, misfit), prior, logConstant },
    ...more,
  });
  return { registry: { targets: [entry], samplers } };
}

export const noData = (dim, more) => onInverseProblem(dim, 1, () => vector(1, () => 0), more);

/** Gives coordinate j of every chain, at one stored step. */
export function columnAt({ values, names, ensembles, walkers }, step, j = 0) {
  return range(ensembles * walkers, (chain) => values.at(step)[chain * names.length + j]);
}
