import { REFERENCES } from "../../entries/references.ts";
import { local, matrix } from "../../kernel/index.ts";
import { deviations, meanOf, secondMomentOf } from "../../kernel/linalg.ts";
import type { Population } from "../population.ts";
import { defineSampler } from "../sampler.ts";
import { rowsOf } from "../site.ts";
import { meanAndFactor, particleParams, particleTraits, particles, type Diffusion } from "./diffusion.ts";

/** The covariance of position with residual stands in for C times the Jacobian. The prior is among the residuals. */
export const kalmanDiffusion = ({ dim, lengths }: Population, gamma: number): Diffusion => ({
  variance: 2,
  extraLength: dim * lengths.residuals,
  digest(crowd, into) {
    const sound = meanAndFactor(crowd, into, gamma);
    const [residuals, typical] = [rowsOf(crowd, "residuals", lengths.residuals), local(lengths.residuals)];
    meanOf(residuals, typical);
    secondMomentOf(
      deviations(rowsOf(crowd, "x", dim), into.mean, () => 1),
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
  build: (params, population) => particles(population, params, kalmanDiffusion(population, params.gamma)),
});
