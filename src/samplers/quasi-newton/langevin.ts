import { REFERENCES } from "../../entries/references.ts";
import { identity } from "../hamiltonian/leapfrog.ts";
import { defineSampler } from "../core/sampler.ts";
import { extend, independentChains } from "../core/traits.ts";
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
  traits: ({ test }) =>
    extend(independentChains("gradient"), {
      guarantees: { exact: test === "metropolis" },
      schedule: { longMoves: true },
    }),

  build: (params, context) => ({
    passes: underdamped(context, params, {
      size: context.dim,
      speed: 1,
      flow: () => explicit(identity(context.dim)),
    }),
  }),
});
