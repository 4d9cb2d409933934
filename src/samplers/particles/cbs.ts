import { REFERENCES } from "../../entries/references.ts";
import { largest, vector } from "../../kernel/index.ts";
import { defineSampler } from "../core/sampler.ts";
import { rowsOf } from "../core/point.ts";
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

  build: (params, context) => ({
    passes: particles(context, params, {
      variance: 4,
      summary(points, into) {
        const best = largest(points.size, (k) => points.at(k).logDensity);
        const weights = vector(points.size, (k) => points.at(k).logDensity.sub(best).max(-80).exp()).stored();
        const total = weights.sum();
        weights.assign(weights.map((weight) => weight.div(total)));
        into.mean.assign(rowsOf(points, "x", context.dim).transposed().times(weights));
        return factorInflated(points, into, params.gamma, (k) => weights.at(k).sqrt());
      },
      drift: ({ mean }, { x }) => mean.sub(x),
    }),
  }),
});
