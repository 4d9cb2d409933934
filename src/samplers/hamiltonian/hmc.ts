import { REFERENCES } from "../../entries/references.ts";
import { independently } from "../metropolis.ts";
import { defineSampler, independentChains } from "../sampler.ts";
import { identity, trajectory, trajectoryParams, trajectoryStep } from "./leapfrog.ts";

export const hmc = defineSampler({
  id: "hmc",
  name: "Hamiltonian Monte Carlo",
  family: "Hamiltonian",
  formula: String.raw`\dot x = p,\quad \dot p = \nabla\log\pi(x)`,
  about:
    "Flick each walker and let it roll. With unit mass, the narrowest direction of the target limits the step.",
  references: [REFERENCES.duane1987],
  params: trajectoryParams(10),
  traits: () => ({ ...independentChains("gradient"), ballistic: true }),

  build(params, population) {
    const h = trajectoryStep(population, params);
    const move = independently(population, {
      integrates: true,
      propose: (context) =>
        trajectory(
          context,
          identity(population.dim),
          h.draw(context.walker.ensemble, context.random),
          params.leapfrog,
        ),
    });
    return [...move, ...h.passes];
  },
});
