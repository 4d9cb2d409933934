import { param } from "../../entries/params.ts";
import { REFERENCES } from "../../entries/references.ts";
import { solveLower } from "../../kernel/lib/linalg.ts";
import { rotate, rotationFromSine } from "../function-space/flow.ts";
import { independently } from "../core/metropolis.ts";
import { defineSampler } from "../core/sampler.ts";
import { stepSize } from "../adapt/step-size.ts";
import { extend } from "../core/traits.ts";
import { kalmanTraits } from "./gf-aldi.ts";
import { pipeline } from "./pipeline.ts";

export const pcnFitted = defineSampler({
  id: "pcn-fitted",
  name: "Fitted pCN",
  family: "Derivative-free",
  formula: String.raw`\theta' = \hat m + \sqrt{1 - \beta^2}\,(\theta - \hat m) + \beta\,\mathcal N(0, \alpha K)`,
  about:
    "pCN about the Gaussian that gfALDI fits in warm-up, widened by α. The test makes it exact, so it is the reference for the other derivative-free methods.",
  references: [REFERENCES.pavliotis2022, REFERENCES.cotter2013],
  params: {
    beta: param.step("Step β", 1),
    alpha: param.real("Widening α", { min: 0.1, max: 100, default: 4, log: true }),
  },
  // Without warm-up there is no fit, and so no invariance.
  traits: (_, dim) => extend(kalmanTraits(dim), { guarantees: { exact: true, affineInvariant: false } }),

  build({ beta, alpha }, context) {
    const { handover, fit, followedBy } = pipeline(context);
    const size = stepSize(context, beta, { initial: 0.5, acceptance: 0.3, largest: 1, from: handover });
    const move = independently(context, {
      propose({ walker, candidate, random }) {
        const { mean, factor } = fit(walker.ensemble);
        const z = solveLower(factor, walker.x.sub(mean).scale(alpha ** -0.5));
        const turn = rotationFromSine(size.of(walker.ensemble));
        const jump = rotate(z, random.normals(z.length), () => turn);
        candidate.moveTo(walker.x.add(factor.times(jump).scale(Math.sqrt(alpha))));
        return jump.dot(z.add(jump.scale(0.5)));
      },
    });
    return { passes: followedBy([...move, ...size.passes]) };
  },
});
