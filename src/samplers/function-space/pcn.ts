import { param } from "../../entries/params.ts";
import { REFERENCES } from "../../entries/references.ts";
import { table, type Int } from "../../kernel/index.ts";
import { priorOf } from "../../targets/target.ts";
import { independently, type MoveArguments } from "../core/metropolis.ts";
import { defineSampler } from "../core/sampler.ts";
import { stepSize } from "../adapt/step-size.ts";
import type { SamplerContext } from "../core/context.ts";
import { independentChains } from "../core/traits.ts";
import { flow, rotationFromHalfTangent, rotationFromSine, type Rotation } from "./flow.ts";

export const BETA = param.step("Step β", 1);
export const BETA_TUNING = { initial: 0.2, acceptance: 0.3, largest: 1 };

/** Makes independent chains that rotate each mode towards a fresh draw from the prior. */
export const rotating = (context: SamplerContext, turns: (args: MoveArguments) => (i: Int) => Rotation) =>
  independently(context, { propose: (args) => flow(context, args, { rotationOf: turns(args) }) });

export const pcn = defineSampler({
  id: "pcn",
  name: "Preconditioned Crank–Nicolson",
  family: "Function space",
  formula: String.raw`y = \sqrt{1 - \beta^2}\; x + \beta\,\xi,\quad \xi \sim \text{prior}`,
  about:
    "A step that keeps the Gaussian prior, so only the data can reject it. Adding modes does not slow it.",
  references: [REFERENCES.cotter2013, REFERENCES.beskos2017],
  params: { beta: BETA },
  traits: () => independentChains("gaussian-prior"),

  build({ beta }, context) {
    const size = stepSize(context, beta, BETA_TUNING);
    const move = rotating(context, ({ walker }) => {
      const turn = rotationFromSine(size.of(walker.ensemble));
      return () => turn;
    });
    return { passes: [...move, ...size.passes] };
  },
});

export const cn = defineSampler({
  id: "cn",
  name: "Crank–Nicolson",
  family: "Function space",
  formula: String.raw`z_j' = \frac{(2\alpha_j - \delta)\,z_j + \sqrt{8\delta\alpha_j}\,\xi_j}{2\alpha_j + \delta}`,
  about:
    "Without preconditioning, a mode's step depends on its prior variance α. Broad modes creep, and the finest merely change sign at each move.",
  references: [REFERENCES.hu2017, REFERENCES.cotter2013],
  params: { delta: param.step("Step δ") },
  traits: () => independentChains("gaussian-prior"),

  build({ delta }, context) {
    const { variances } = priorOf(context.target);
    const broadest = Math.max(...variances);
    const size = stepSize(context, delta, {
      initial: 0.02 * broadest,
      acceptance: 0.3,
      largest: 2 * broadest,
    });
    const scales = table(variances.map((variance) => (2 * variance) ** -0.5));
    const move = rotating(context, ({ walker }) => {
      const root = size.of(walker.ensemble).sqrt();
      return (i) => rotationFromHalfTangent(root.mul(scales.at(i)));
    });
    return { passes: [...move, ...size.passes] };
  },
});
