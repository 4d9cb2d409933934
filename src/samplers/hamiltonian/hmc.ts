import { REFERENCES } from "../../entries/references.ts";
import { independently } from "../core/metropolis.ts";
import { defineSampler } from "../core/sampler.ts";
import { extend, independentChains } from "../core/traits.ts";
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
  traits: () => extend(independentChains("gradient"), { schedule: { longMoves: true } }),

  build(params, context) {
    const h = trajectoryStep(context, params);
    const move = independently(context, {
      integrates: true,
      propose: (args) =>
        trajectory(args, identity(context.dim), h.draw(args.walker.ensemble, args.random), params.leapfrog),
    });
    return { passes: [...move, ...h.passes] };
  },
});
