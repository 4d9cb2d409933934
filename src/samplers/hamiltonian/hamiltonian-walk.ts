import { REFERENCES } from "../../entries/references.ts";
import { ensembleRoot } from "../adapt/ensemble-root.ts";
import { inTurn } from "../core/metropolis.ts";
import { defineSampler } from "../core/sampler.ts";
import { differenceMove, extend } from "../core/traits.ts";
import { dense, trajectory, trajectoryParams, trajectoryStep, WHITENED_PATH } from "./leapfrog.ts";

export const hamiltonianWalk = defineSampler({
  id: "hamiltonian-walk",
  name: "Hamiltonian walk move",
  family: "Hamiltonian",
  formula: String.raw`\dot x = B\,p,\quad \dot p = B^\top \nabla\log\pi,\quad BB^\top = \operatorname{Cov}(x_j)`,
  about:
    "HMC in the coordinates that make the other walkers a round cloud. Its autocorrelation time hardly grows with dimension.",
  references: [REFERENCES.chen2025],
  params: trajectoryParams(4),
  traits: (_, dim) => extend(differenceMove(dim, "gradient"), { schedule: { longMoves: true } }),

  build(params, context) {
    const h = trajectoryStep(context, params, WHITENED_PATH);
    const root = ensembleRoot(context);
    const move = inTurn(context, {
      prepare: root.prepare,
      integrates: true,
      propose(args) {
        const { ensemble } = args.walker;
        return trajectory(args, dense(root.of(ensemble)), h.draw(ensemble, args.random), params.leapfrog);
      },
    });
    return { passes: [...move, ...h.passes] };
  },
});
