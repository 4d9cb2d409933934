import { REFERENCES } from "../../entries/references.ts";
import { matrix } from "../../kernel/index.ts";
import { defineSampler } from "../core/sampler.ts";
import { meanAndFactor, particleParams, particleTraits, particles, repulsion } from "./diffusion.ts";

export const aldi = defineSampler({
  id: "aldi",
  name: "ALDI",
  family: "Interacting particles",
  formula: String.raw`y = x + h A \nabla\log\pi + h\tfrac{d+1}{M}(x - m) + \sqrt{2hA}\,\xi`,
  about:
    "Langevin steps shaped by the ensemble's covariance A. One test can cover the ensemble (ew), a block (bw) or a particle (pw); split takes A from the other half. Simultaneous tests (sim) and none are biased.",
  references: [REFERENCES.garbunoInigo2020, REFERENCES.sprungk2023],
  params: particleParams(),
  traits: (params, dim) => particleTraits(params, dim, "gradient"),

  build: (params, context) => ({
    passes: particles(context, params, {
      variance: 2,
      summary: (points, into) => meanAndFactor(points, into, params.gamma),
      drift(summary, point, size) {
        const l = matrix(summary.factor, context.dim);
        return l
          .times(l.transposed().times(point.gradient).stored())
          .add(repulsion(summary, point, size, params.gamma));
      },
    }),
  }),
});
