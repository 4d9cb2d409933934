import { param } from "../../entries/params.ts";
import { REFERENCES } from "../../entries/references.ts";
import { identity, trajectory } from "../hamiltonian/leapfrog.ts";
import { independently } from "../metropolis.ts";
import { defineSampler, independentChains } from "../sampler.ts";
import { stepSize } from "../step-size.ts";

export const mala = defineSampler({
  id: "mala",
  name: "Metropolis-adjusted Langevin",
  family: "Independent chains",
  formula: String.raw`y = x + h\,\nabla\log\pi(x) + \sqrt{2h}\,\xi`,
  about: "A random walk that drifts uphill.",
  references: [REFERENCES.roberts1996],
  params: { step: param.step("Step h", 1e6) },
  traits: () => independentChains("gradient"),

  build({ step }, population) {
    const { dim } = population;
    const h = stepSize(population, step, { initial: dim ** (-1 / 3), acceptance: 0.574 });
    const move = independently(population, {
      // One leapfrog step of √(2h) is this proposal, and its kinetic energy is the Hastings correction.
      propose: (context) =>
        trajectory(context, identity(dim), h.of(context.walker.ensemble).mul(2).sqrt(), 1),
    });
    return [...move, ...h.passes];
  },
});
