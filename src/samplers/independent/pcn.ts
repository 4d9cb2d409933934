import { param } from "../../entries/params.ts";
import { REFERENCES } from "../../entries/references.ts";
import { real, type Random, type Real, type Vector } from "../../kernel/index.ts";
import { independently } from "../metropolis.ts";
import { defineSampler, independentChains } from "../sampler.ts";
import { stepSize } from "../step-size.ts";

/** A step from z that keeps N(0, I). Its correction cancels that law's share of the density ratio. */
export function crankNicolson(z: Vector, beta: Real, random: Random) {
  // 1 − ρ in a form that survives float32 when β is small.
  const pull = beta.square().div(real(1).sub(beta.square()).max(0).sqrt().add(1));
  const jump = random.normals(z.length);
  jump.assign(jump.scale(beta).sub(z.scale(pull)));
  return { jump, logCorrection: jump.dot(z.add(jump.scale(0.5))) };
}

export const pcn = defineSampler({
  id: "pcn",
  name: "Preconditioned Crank–Nicolson",
  family: "Independent chains",
  formula: String.raw`y = \sqrt{1 - \beta^2}\; x + \beta\,\xi,\quad \xi \sim \text{prior}`,
  about:
    "A step that keeps the Gaussian prior, so only the data can reject it. Adding modes does not slow it.",
  references: [REFERENCES.cotter2013, REFERENCES.beskos2017],
  params: { beta: param.step("Step β", 1) },
  traits: () => independentChains("gaussian-prior"),

  build(params, population) {
    const size = stepSize(population, params.beta, { initial: 0.2, acceptance: 0.3, largest: 1 });
    const move = independently(population, {
      propose({ walker, candidate, random }) {
        const { jump, logCorrection } = crankNicolson(walker.x, size.of(walker.ensemble), random);
        candidate.moveTo(walker.x.add(jump));
        return logCorrection;
      },
    });
    return [...move, ...size.passes];
  },
});
