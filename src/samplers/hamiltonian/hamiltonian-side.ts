import { REFERENCES } from "../../entries/references.ts";
import { vector } from "../../kernel/index.ts";
import { inTurn } from "../metropolis.ts";
import { defineSampler, differenceMove } from "../sampler.ts";
import {
  trajectory,
  WHITENED_PATH,
  trajectoryParams,
  trajectoryStep,
  type Preconditioner,
} from "./leapfrog.ts";

export const hamiltonianSide = defineSampler({
  id: "hamiltonian-side",
  name: "Hamiltonian side move",
  family: "Hamiltonian",
  formula: String.raw`\dot x = b\,p,\quad \dot p = b^\top \nabla\log\pi,\quad b = \frac{x_j - x_k}{\sqrt{2d}}`,
  about: "Roll along a rail that is parallel to the line through two other walkers.",
  references: [REFERENCES.chen2025],
  params: trajectoryParams(2),
  traits: (_, dim) => differenceMove(dim, "gradient"),

  build(params, population) {
    const h = trajectoryStep(population, params, WHITENED_PATH);
    const move = inTurn(population, {
      integrates: true,
      propose(context) {
        const [from, to] = context.others.pick(2, context.random);
        const direction = to
          .sub(from)
          .scale(1 / Math.sqrt(2 * population.dim))
          .stored();
        const rail: Preconditioner = {
          size: 1,
          times: (p) => direction.scale(p.at(0)),
          transposeTimes(gradient) {
            const slope = direction.dot(gradient);
            return vector(1, () => slope);
          },
        };
        return trajectory(context, rail, h.draw(context.walker.ensemble, context.random), params.leapfrog);
      },
    });
    return [...move, ...h.passes];
  },
});
