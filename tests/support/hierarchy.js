import { differentiate } from "../../src/kernel/index.ts";
import { samplers } from "../../src/samplers/index.ts";
import { customTarget } from "./custom-target.js";
import { range } from "./statistics.js";

/** Options for a run on levels that each give all their residuals, from the coarsest to the fine one. The first `readings` are data. */
export function onLevels(levels, { dim = 1, count = 1, readings = count, draw, sampler }) {
  const writers = levels.map((level) => (x, out) => out.assign(level(x)));
  const entry = customTarget({
    dim,
    draw: draw ?? ((random) => range(dim, random.normal)),
    offers: ["gaussian-prior", "forward-map", "coarse-levels"],
    logDensity: differentiate((x) => levels.at(-1)(x).squaredNorm().mul(-0.5)),
    residuals: { count, write: writers.at(-1) },
    structure: {
      hierarchy: {
        coarse: writers.slice(0, -1).map((write, l) => ({ name: `level ${l}`, write })),
        data: { values: new Float64Array(readings), noise: new Float64Array(readings).fill(1) },
      },
    },
  });
  return { registry: { targets: [entry], samplers: sampler ? [sampler] : samplers } };
}
