import { param } from "../../entries/params.ts";
import { REFERENCES } from "../../entries/references.ts";
import { normalPdf } from "../../numerics/normal.ts";
import { tabulatedLaw } from "../analytic/tabulated-law.ts";
import { leastSquares } from "../least-squares.ts";
import { CLOSED_FORM, defineTarget, indexedNames, normalStart } from "../target.ts";

export const bimodal2d = defineTarget({
  id: "bimodal-2d",
  name: "Two ridges",
  formula: String.raw`y = (\theta_1 - \theta_2)^2 + \mathcal N(0, 1),\quad \theta \sim \mathcal N(0, I)`,
  about:
    "The datum fixes the gap between two parameters, but not its sign. No linear map fits both ridges, so a Kalman method sees no data at all and returns the prior.",
  references: [REFERENCES.pavliotis2022],
  params: { y: param.real("Datum y", { min: 0, max: 16, default: 2 }) },
  offers: [...CLOSED_FORM, "forward-map", "gaussian-prior"],
  suggested: { walkers: 256, warmup: 300, steps: 800, params: { multiscale: { step: 0.01 } } },
  examples: { "Where gfALDI fails": "target.y=4.2297&sampler=multiscale&sampler2=gf-aldi" },
  names: () => indexedNames("theta", 2),

  // The gap θ₁ − θ₂ and the sum θ₁ + θ₂ are independent, and the sum keeps its prior N(0, 2).
  build({ y }) {
    const reach = Math.sqrt(y + 9);
    const gap = tabulatedLaw((d) => -((d * d - y) ** 2) / 2 - (d * d) / 4, -reach, reach);
    return {
      ...leastSquares(3, (theta) => [theta.at(0).sub(theta.at(1)).square().sub(y), theta]),
      start: normalStart(
        2,
        () => 0,
        () => 1,
      ),
      exact: {
        draw(random) {
          const d = gap.draw(random);
          const s = Math.SQRT2 * random.normal();
          return [(s + d) / 2, (s - d) / 2];
        },
        mean: () => 0,
        sd: () => Math.sqrt(2 + gap.variance) / 2,
        covariance: (2 - gap.variance) / 4,
        marginal: () => (x) => gap.expectation((d) => normalPdf(x, d / 2, Math.SQRT1_2), 16),
        pair: () => (a, b) => gap.pdf(a - b) * normalPdf(a + b, 0, Math.SQRT2),
      },
    };
  },
});
