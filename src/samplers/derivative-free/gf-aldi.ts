import { param, type Step } from "../../entries/params.ts";
import { REFERENCES } from "../../entries/references.ts";
import { matrix, real, sum } from "../../kernel/index.ts";
import { solveLower } from "../../kernel/linalg.ts";
import { LARGEST_FACTORED_DIM } from "../ensemble-root.ts";
import { inBlocks } from "../particles/blocks.ts";
import { interactionOf, repulsion, type Diffusion } from "../particles/diffusion.ts";
import { kalmanDiffusion } from "../particles/eks.ts";
import type { Population } from "../population.ts";
import { defineSampler, type Pass, type Traits } from "../sampler.ts";

/** In warm-up the step is Δ₀/(Δ₀/Δ_max + speed), so that no drift crosses the ensemble. Afterwards it is fixed. */
const STEP = { reach: 0.5, largest: 0.1, fixed: 0.02 };

export const kalmanTraits = (dim: number): Traits => ({
  needs: ["forward-map"],
  exact: false,
  affineInvariant: true,
  interacting: true,
  groups: 1,
  leastWalkers: dim + 2,
  ampleWalkers: 4 * dim,
  mostWalkers: 4096,
  mostDim: LARGEST_FACTORED_DIM,
});

export function gradientFreeAldi(population: Population, step: Step): Pass[] {
  const kalman = kalmanDiffusion(population, 0);
  const diffusion: Diffusion = {
    ...kalman,
    drift: (digest, point, size) => kalman.drift(digest, point, size).add(repulsion(digest, point, size)),
  };
  return inBlocks(population, interactionOf(population, diffusion), {
    block: population.shape.walkers,
    test: "never",
    step(digest, ensemble, pass) {
      if (step !== "auto") return real(step);
      // In the ensemble's own units. For a linear map this is the Frobenius norm of the paper's D.
      const { size, at } = population.everyone(ensemble);
      const l = matrix(digest.factor, population.dim);
      const speed = sum(size, (k) => solveLower(l, kalman.drift(digest, at(k), size)).squaredNorm())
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
  build: ({ step }, population) => gradientFreeAldi(population, step),
});
