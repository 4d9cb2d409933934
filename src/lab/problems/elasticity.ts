import { param } from "../../entries/params.ts";
import { filled, type Vector } from "../../numerics/algebra/vectors.ts";
import { spread } from "../../pde/multiscale/core/basis.ts";
import { cellMeans, innerNodes, loadOf, meshOf, patchOf } from "../../pde/multiscale/core/q1.ts";
import { coarseSubspace, fineSubspace, solveIn } from "../../pde/multiscale/core/subspace.ts";
import { freeBox } from "../../pde/multiscale/core/system.ts";
import {
  alongAxis,
  bothComponents,
  componentOf,
  elasticBasis,
  elasticStiffness,
} from "../../pde/multiscale/nodal/elasticity.ts";
import { REFERENCES } from "../../entries/references.ts";
import { pictureOf, problem, type Outcome, type Task } from "./task.ts";
import { relativeError } from "./frames.ts";

export const elasticity = problem({
  id: "elasticity",
  name: "Elasticity",
  formula: String.raw`-\nabla\cdot\sigma(u) = (0,-1),\quad \sigma = \lambda\,\mathrm{tr}\,\varepsilon\,I + 2\mu\,\varepsilon`,
  about: "A clamped plate in plane strain sags under its weight. The coefficient is Young's modulus.",
  references: [REFERENCES.efendiev2009],
  params: { poisson: param.real("Poisson's ratio", { min: 0, max: 0.45, default: 0.3 }) },
  suggested: { coefficient: "periodic" },
  pose: (_, { poisson }) => ({ poisson }),
});

export function solveElasticity(
  { grid, kappa, poisson, time }: Task & { poisson: number },
  harmonic: boolean,
): Outcome {
  const mesh = meshOf(grid);
  const whole = patchOf(mesh);
  const A = time("assembly", () => elasticStiffness(whole, kappa, poisson));
  const load = alongAxis(loadOf(mesh, filled(kappa.length, -1)), 1);
  const subspace = fineSubspace({ mesh, free: freeBox(mesh, "all") }, bothComponents(innerNodes(whole)));
  const fine = time("fine", () => solveIn(subspace, A, load));
  const basis = time("offline", () => elasticBasis(grid, kappa, poisson, harmonic));
  const coarse = time("online", () => solveIn(coarseSubspace({ mesh, basis }, A.rows), A, load));
  const part = (u: Vector, axis: number) => cellMeans(mesh, componentOf(u, axis));
  return {
    frames: [
      {
        at: 0,
        unknowns: basis.length,
        pictures: [
          pictureOf("vertical shift", part(fine, 1), part(coarse, 1)),
          pictureOf("sideways shift", part(fine, 0), part(coarse, 0)),
        ],
        errors: { energy: relativeError(fine, coarse, A), l2: relativeError(fine, coarse) },
      },
    ],
    fineUnknowns: subspace.unknowns,
    facts: {},
    functions: {
      basis,
      draw(column) {
        const [x, y] = [0, 1].map((axis) => part(spread(column, A.rows), axis));
        return x.map((along, cell) => Math.hypot(along, y[cell]));
      },
    },
  };
}
