import { param, type Step } from "../../entries/params.ts";
import { REFERENCES } from "../../entries/references.ts";
import { matrix, real, sum } from "../../kernel/index.ts";
import { solveLower } from "../../kernel/lib/linalg.ts";
import { MAX_FACTORED_DIM } from "../adapt/ensemble-root.ts";
import { inBlocks } from "../particles/blocks.ts";
import { interactionOf, repulsion, type Diffusion } from "../particles/diffusion.ts";
import { kalmanDiffusion } from "../particles/eks.ts";
import { defineSampler, type Pass } from "../core/sampler.ts";
import type { SamplerContext } from "../core/context.ts";
import type { Traits } from "../core/traits.ts";

/** In warm-up the step is Δ₀/(Δ₀/Δ_max + speed), so that no drift crosses the ensemble. Afterwards it is fixed. */
const STEP = { reach: 0.5, largest: 0.1, fixed: 0.02 };

export const kalmanTraits = (dim: number): Traits => ({
  guarantees: { exact: false, affineInvariant: true },
  requirements: {
    needs: ["forward-map"],
    minWalkers: dim + 2,
    recommendedWalkers: 4 * dim,
    maxWalkers: 4096,
    maxDim: MAX_FACTORED_DIM,
  },
  schedule: { interacting: true, groups: 1 },
});

export function gradientFreeAldi(context: SamplerContext, step: Step): Pass[] {
  const kalman = kalmanDiffusion(context, 0);
  const diffusion: Diffusion = {
    ...kalman,
    drift: (summary, point, size) => kalman.drift(summary, point, size).add(repulsion(summary, point, size)),
  };
  return inBlocks(context, interactionOf(context, diffusion), {
    block: context.shape.walkers,
    test: "never",
    step(summary, ensemble, pass) {
      if (step !== "auto") return real(step);
      // The speed is in the ensemble's own units. For a linear map it is the Frobenius norm of the paper's D.
      const { size, at } = context.kernels.everyone(ensemble);
      const l = matrix(summary.factor, context.dim);
      const speed = sum(size, (k) => solveLower(l, kalman.drift(summary, at(k), size)).squaredNorm())
        .div(size)
        .sqrt();
      return pass.warm().select(real(STEP.reach).div(speed.add(STEP.reach / STEP.largest)), STEP.fixed);
    },
  });
}

export const gfAldi = defineSampler({
  id: "gf-aldi",
  name: "Gradient-free ALDI",
  family: "Derivative-free",
  formula: String.raw`\theta' = \theta - \Delta\, C^{\theta G}\Gamma^{-1}(G - y) + \Delta\tfrac{d+1}{L}(\theta - \bar\theta) + \sqrt{2\Delta C}\,\xi`,
  about:
    "The ensemble Kalman sampler, corrected for its finite size, and with no test. It is quick to find a posterior that is nearly Gaussian. For any other, no step is small enough to make it right.",
  references: [REFERENCES.garbunoInigo2020, REFERENCES.pavliotis2022],
  params: { step: param.step("Step Δ", 1) },
  traits: (_, dim) => kalmanTraits(dim),
  build: ({ step }, context) => ({ passes: gradientFreeAldi(context, step) }),
});
