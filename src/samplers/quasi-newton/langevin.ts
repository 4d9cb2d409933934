import { REFERENCES } from "../../entries/references.ts";
import { identity } from "../hamiltonian/leapfrog.ts";
import { defineSampler, independentChains } from "../sampler.ts";
import { DYNAMICS, explicit, underdamped } from "./underdamped.ts";

export const langevin = defineSampler({
  id: "langevin",
  name: "Underdamped Langevin",
  family: "Ensemble quasi-Newton",
  formula: String.raw`\dot q = p,\quad \dot p = \nabla\log\pi - \gamma p + \sqrt{2\gamma}\,\dot W`,
  about:
    "Each walker keeps its momentum from move to move, and friction slowly renews it. It is the baseline that the ensemble methods precondition.",
  references: [REFERENCES.matthews2018],
  params: DYNAMICS,
  traits: ({ test }) => ({ ...independentChains("gradient"), exact: test === "metropolis", ballistic: true }),

  build: (params, population) =>
    underdamped(population, params, {
      size: population.dim,
      speed: 1,
      flow: () => explicit(identity(population.dim)),
    }),
});
