import { energy } from "../../../numerics/algebra/sparse.ts";
import type { Vector } from "../../../numerics/algebra/vectors.ts";
import type { Basis } from "./basis.ts";
import type { Solved } from "./enrichment.ts";
import { coarseSubspace, residualOf, solveIn } from "./subspace.ts";
import type { System } from "./system.ts";

/**
 * Gives the Galerkin solve of a steady problem, for enrichment. It corrects the last solution, and so keeps the digits
 * won.
 */
export const steadySolve =
  ({ mesh, stiffness }: System, load: Vector, lift?: Vector) =>
  (basis: Basis, previous?: Solved): Solved => {
    const u = solveIn(coarseSubspace({ mesh, basis }), stiffness, load, previous?.u ?? lift);
    return { u, residual: residualOf(stiffness, load, u), energy: energy(stiffness, u) };
  };
