import { REFERENCES } from "../../entries/references.ts";
import { vector } from "../../kernel/index.ts";
import { inTurn } from "../core/metropolis.ts";
import { defineSampler } from "../core/sampler.ts";
import { differenceMove } from "../core/traits.ts";
import {
  trajectory,
  trajectoryParams,
  trajectoryStep,
  WHITENED_PATH,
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

  build(params, context) {
    const h = trajectoryStep(context, params, WHITENED_PATH);
    const move = inTurn(context, {
      integrates: true,
      propose(args) {
        const [from, to] = args.others.pick(2, args.random);
        const direction = to
          .sub(from)
          .scale(1 / Math.sqrt(2 * context.dim))
          .stored();
        const rail: Preconditioner = {
          size: 1,
          times: (p) => direction.scale(p.at(0)),
          transposeTimes(gradient) {
            const slope = direction.dot(gradient);
            return vector(1, () => slope);
          },
        };
        return trajectory(args, rail, h.draw(args.walker.ensemble, args.random), params.leapfrog);
      },
    });
    return { passes: [...move, ...h.passes] };
  },
});
