import { REFERENCES } from "../../entries/references.ts";
import { local, matrix } from "../../kernel/index.ts";
import { deviations, meanOf, secondMomentOf } from "../../kernel/lib/linalg.ts";
import { defineSampler } from "../core/sampler.ts";
import { rowsOf } from "../core/point.ts";
import type { SamplerContext } from "../core/context.ts";
import { meanAndFactor, particleParams, particles, particleTraits, type Diffusion } from "./diffusion.ts";

/** The covariance of position with residual stands in for C times the Jacobian. The prior is among the residuals. */
export const kalmanDiffusion = ({ dim, buffers: { lengths } }: SamplerContext, gamma: number): Diffusion => ({
  variance: 2,
  extraLength: dim * lengths.residuals,
  summary(points, into) {
    const sound = meanAndFactor(points, into, gamma);
    const residuals = rowsOf(points, "residuals", lengths.residuals);
    const typical = local(lengths.residuals);
    meanOf(residuals, typical);
    secondMomentOf(
      deviations(rowsOf(points, "x", dim), into.mean, () => 1),
      deviations(residuals, typical, () => 1),
      into.extra,
    );
    return sound;
  },
  drift: ({ extra }, { residuals }) => matrix(extra, lengths.residuals).times(residuals).scale(-1),
});

export const eks = defineSampler({
  id: "eks",
  name: "Ensemble Kalman sampler",
  family: "Interacting particles",
  formula: String.raw`y = x - h\, C^{xG}\, \Gamma^{-1}\big(G(x) - z\big) + \sqrt{2hA}\,\xi`,
  about:
    "ALDI without gradients: a regression of the forward map on the ensemble gives the drift. That is right only for a linear map, but the Metropolis test mends any drift.",
  references: [REFERENCES.sprungk2023, REFERENCES.pavliotis2022],
  params: particleParams(),
  traits: (params, dim) => particleTraits(params, dim, "forward-map"),
  build: (params, context) => ({
    passes: particles(context, params, kalmanDiffusion(context, params.gamma)),
  }),
});
