import { param } from "../../entries/params.ts";
import { REFERENCES } from "../../entries/references.ts";
import { real } from "../../kernel/index.ts";
import { independently } from "../metropolis.ts";
import { defineSampler, independentChains } from "../sampler.ts";
import { stepSize } from "../step-size.ts";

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
        const beta = size.of(walker.ensemble);
        // 1 − ρ in a form that survives float32 when β is small.
        const pull = beta.square().div(real(1).sub(beta.square()).max(0).sqrt().add(1));
        candidate.moveTo(walker.x.add(random.normals(population.dim).scale(beta).sub(walker.x.scale(pull))));
        // Cancels the prior's share of the density ratio.
        return candidate.x.sub(walker.x).dot(candidate.x.add(walker.x)).mul(0.5);
      },
    });
    return [...move, ...size.passes];
  },
});
