import { REFERENCES } from "../../entries/references.ts";
import { ensembleRoot } from "../ensemble-root.ts";
import { inTurn } from "../metropolis.ts";
import { defineSampler, differenceMove } from "../sampler.ts";
import { dense, trajectory, WHITENED_PATH, trajectoryParams, trajectoryStep } from "./leapfrog.ts";

export const hamiltonianWalk = defineSampler({
  id: "hamiltonian-walk",
  name: "Hamiltonian walk move",
  family: "Hamiltonian",
  formula: String.raw`\dot x = B\,p,\quad \dot p = B^\top \nabla\log\pi,\quad BB^\top = \operatorname{Cov}(x_j)`,
  about:
    "HMC in the coordinates that make the other walkers a round cloud. Its autocorrelation time hardly grows with dimension.",
  references: [REFERENCES.chen2025],
  params: trajectoryParams(4),
  traits: (_, dim) => ({ ...differenceMove(dim, "gradient"), ballistic: true }),

  build(params, population) {
    const h = trajectoryStep(population, params, WHITENED_PATH);
    const root = ensembleRoot(population);
    const move = inTurn(population, {
      prepare: root.prepare,
      integrates: true,
      propose(context) {
        const { ensemble } = context.walker;
        return trajectory(
          context,
          dense(root.of(ensemble)),
          h.draw(ensemble, context.random),
          params.leapfrog,
        );
      },
    });
    return [...move, ...h.passes];
  },
});
