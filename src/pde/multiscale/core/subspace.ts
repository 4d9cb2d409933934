/** Where a solution is sought. Every solver and time stepper works alike on the fine space and on a coarse one. */
import { bandLu } from "../../../numerics/algebra/band-lu.ts";
import { solverOn } from "../../../numerics/algebra/ldl.ts";
import { diagonalMatrix, multiply, type Sparse } from "../../../numerics/algebra/sparse.ts";
import {
  filled,
  minus,
  plus,
  scrambled,
  type Operator,
  type Vector,
} from "../../../numerics/algebra/vectors.ts";
import { bandOrder, project, prolong, restrict, type Basis, type Spectrum } from "./basis.ts";
import type { Profile } from "./grid.ts";
import type { Mesh } from "./q1.ts";
import { unknownsOn, type System } from "./system.ts";

/** This holds what a method builds offline. */
export interface Space {
  mesh: Mesh;
  basis: Basis;
  /** A Petrov–Galerkin method has test functions of its own. */
  test?: Basis;
  /** Extends boundary data, for a method that can take them. */
  lift?(data: Profile): Vector;
  spectra?: Spectrum[];
}

export interface Subspace {
  unknowns: number;
  reduce(A: Sparse): Sparse;
  restrict: Operator;
  prolong: Operator;
  /** Factors a matrix that `reduce` gave. */
  factor(reduced: Sparse): Operator;
}

/** Columns that depend on others to this many digits are dropped. */
export const DEPENDENT = 1e-13;

export function fineSubspace(
  system: Pick<System, "mesh" | "free">,
  nodes: ArrayLike<number> = unknownsOn(system),
): Subspace {
  return {
    unknowns: nodes.length,
    reduce: (A) => A,
    restrict: (v) => v,
    prolong: (c) => c.slice(),
    factor: (A) => solverOn(A, nodes),
  };
}

export function coarseSubspace({ mesh, basis, test }: Space, size = mesh.side ** 2): Subspace {
  const order = bandOrder(basis);
  return {
    unknowns: basis.length,
    reduce: (A) => project(A, basis, test),
    restrict: (v) => restrict(test ?? basis, v),
    prolong: (c) => prolong(basis, c, size),
    factor: (A) => (test ? bandLu(A, order) : solverOn(A, order, { drop: DEPENDENT })),
  };
}

/**
 * Drops the functions that the others all but span, as they do when small blocks have many. A single solve can bear
 * them, but from step to step their rounding errors would grow.
 */
export function independent(basis: Basis, size: number): Basis {
  const gram = project(diagonalMatrix(filled(size, 1)), basis);
  const probe = solverOn(gram, bandOrder(basis), { drop: 1e-6 })(scrambled(basis.length));
  return basis.filter((_, k) => probe[k] !== 0);
}

/** Gives a subspace that is fit for stepping or iterating in. */
export const prunedSubspace = (space: Space) =>
  coarseSubspace(space.test ? space : { ...space, basis: independent(space.basis, space.mesh.side ** 2) });

/** Maps a fine load to the subspace's solution, as a fine vector. */
export function inverseIn(subspace: Subspace, A: Sparse): Operator {
  const solve = subspace.factor(subspace.reduce(A));
  return (load) => subspace.prolong(solve(subspace.restrict(load)));
}

export const residualOf = (A: Sparse, load: Vector, u: Vector) => minus(load, multiply(A, u));

/** Solves Au = load in `start` plus the subspace. */
export function solveIn(subspace: Subspace, A: Sparse, load: Vector, start?: Vector): Vector {
  const invert = inverseIn(subspace, A);
  return start ? plus(start, invert(residualOf(A, load, start))) : invert(load);
}
