import { REFERENCES } from "../../entries/references.ts";
import { largest, vector } from "../../kernel/index.ts";
import { defineSampler } from "../sampler.ts";
import { rowsOf } from "../site.ts";
import { factorInflated, particleParams, particleTraits, particles } from "./diffusion.ts";

export const cbs = defineSampler({
  id: "cbs",
  name: "Consensus-based sampling",
  family: "Interacting particles",
  formula: String.raw`y = x - h\,(x - m_\pi) + \sqrt{4hA_\pi}\,\xi`,
  about:
    "Drift towards the ensemble's mean, with each particle weighted by its density. It needs nothing else of the target, but in high dimension one particle takes all the weight.",
  references: [REFERENCES.sprungk2023],
  // Even in one dimension, a poor start leaves the weighted covariance singular.
  params: particleParams(() => 1e-4),
  traits: (params, dim) => particleTraits(params, dim),

  build: (params, population) =>
    particles(population, params, {
      variance: 4,
      digest(crowd, into) {
        const best = largest(crowd.size, (k) => crowd.at(k).logDensity);
        const weights = vector(crowd.size, (k) => crowd.at(k).logDensity.sub(best).max(-80).exp()).stored();
        const total = weights.sum();
        weights.assign(weights.map((weight) => weight.div(total)));
        into.mean.assign(rowsOf(crowd, "x", population.dim).transposed().times(weights));
        return factorInflated(crowd, into, params.gamma, (k) => weights.at(k).sqrt());
      },
      drift: ({ mean }, { x }) => mean.sub(x),
    }),
});
