/**
 * This module implements the two-level additive Schwarz preconditioner. With a spectral coarse space, contrast does not
 * slow it.
 */
import { conjugateGradients } from "../../../numerics/algebra/conjugate-gradients.ts";
import { factor } from "../../../numerics/algebra/ldl.ts";
import { multiply, type Sparse } from "../../../numerics/algebra/sparse.ts";
import { gather, scatter, type Operator, type Vector } from "../../../numerics/algebra/vectors.ts";
import { Unsolvable } from "../core/failure.ts";
import { blocksAround, coarseNodes } from "../core/grid.ts";
import { coarseSubspace, inverseIn, type Space } from "../core/subspace.ts";
import { unknownsOn, type System } from "../core/system.ts";

export function schwarzPreconditioner(system: System, space: Space): Operator {
  const { mesh, stiffness } = system;
  const coarse = inverseIn(coarseSubspace(space), stiffness);
  const subdomains = coarseNodes(mesh.grid).map((home) => {
    const nodes = unknownsOn(system, blocksAround(mesh.grid, home));
    return { nodes, solve: factor(stiffness, nodes) };
  });
  return (residual) =>
    subdomains.reduce(
      (z, { nodes, solve }) => scatter(z, nodes, solve(gather(residual, nodes))),
      coarse(residual),
    );
}

const MAX_STEPS = 500;

export function schwarzSolve(A: Sparse, precondition: Operator, load: Vector, each?: (x: Vector) => void) {
  const descent = conjugateGradients((x) => multiply(A, x), precondition, load, {
    tolerance: 1e-10,
    max: MAX_STEPS,
    each,
  });
  if (!descent.converged)
    throw new Unsolvable(
      `Conjugate gradients did not converge in ${MAX_STEPS} steps. Take the spectral coarse space, or lower the contrast.`,
    );
  return descent;
}
