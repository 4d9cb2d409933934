import { param } from "../../entries/params.ts";
import { REFERENCES } from "../../entries/references.ts";
import { tabulatedLaw } from "../analytic/tabulated-law.ts";
import { leastSquares } from "../least-squares.ts";
import { CLOSED_FORM, defineTarget, normalStart } from "../target.ts";

const PRIOR_MEAN = 0.8;

export const bimodal1d = defineTarget({
  id: "bimodal-1d",
  name: "Two roots",
  formula: String.raw`\log\pi = -\frac{(x^2 - 1)^2}{2\sigma^2} - \frac{(x - 0.8)^2}{2}`,
  about:
    "The square of x is measured, so both signs fit, and the prior gives five sixths of the mass to one. Samplers without a test get the shapes of the modes wrong, or lose one.",
  references: [REFERENCES.sprungk2023],
  params: { sigma: param.real("Noise σ", { min: 0.02, max: 2, default: 0.1, log: true }) },
  offers: [...CLOSED_FORM, "forward-map"],
  suggested: { walkers: 256, warmup: 300, steps: 10_000 },
  examples: {
    "With and without the test":
      "target.sigma=0.7071&sampler=cbs&sampler.accept=ew&sampler.step=0.05&sampler2=cbs&sampler2.accept=none&sampler2.step=0.05&walkers=10&ensembles=16",
  },
  names: () => ["x"],

  build({ sigma }) {
    const reach = Math.sqrt(1 + 9 * sigma);
    const law = tabulatedLaw((x) => -(((x * x - 1) / sigma) ** 2 + (x - PRIOR_MEAN) ** 2) / 2, -reach, reach);
    return {
      ...leastSquares(2, (x) => [x.at(0).square().sub(1).div(sigma), x.at(0).sub(PRIOR_MEAN)]),
      start: normalStart(
        1,
        () => PRIOR_MEAN,
        () => 1,
      ),
      exact: {
        draw: (random) => [law.draw(random)],
        mean: () => law.mean,
        sd: () => Math.sqrt(law.variance),
        marginal: () => law.pdf,
      },
    };
  },
});
