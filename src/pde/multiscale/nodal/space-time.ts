/**
 * This module implements the heat equation with a coefficient that changes within a coarse step. Both solvers yield
 * once a coarse step, from rest.
 */
import { bandLu } from "../../../numerics/algebra/band-lu.ts";
import { solverOn } from "../../../numerics/algebra/ldl.ts";
import { multiply, sum } from "../../../numerics/algebra/sparse.ts";
import { axpy, filled, plus, range, scaled, type Vector } from "../../../numerics/algebra/vectors.ts";
import { restrict } from "../core/basis.ts";
import { blockCentres, type Grid } from "../core/grid.ts";
import {
  CELL_MASS,
  innerNodes,
  loadOf,
  massOn,
  meshOf,
  patchAround,
  patchOf,
  stiffnessOn,
} from "../core/q1.ts";
import { fineSubspace, residualOf, solveIn } from "../core/subspace.ts";
import { freeBox } from "../core/system.ts";
import { coarseMatrix, downscale, freeCoarseNodes, pairing } from "./blocks.ts";
import { hatShapes, hatsOf } from "./msfem.ts";

export interface ChangingMedium {
  kappaAt(t: number): Vector;
  source: Vector;
  /** This is the coarse step. */
  step: number;
  steps: number;
  /** Each coarse step has this many fine ones. */
  substeps: number;
}

const timesOf = ({ step, substeps }: ChangingMedium, k: number) =>
  range(substeps).map((s) => step * (k + (s + 1) / substeps));

export function* fineInChangingMedium(grid: Grid, medium: ChangingMedium): Generator<Vector> {
  const mesh = meshOf(grid);
  const whole = patchOf(mesh);
  const tau = medium.step / medium.substeps;
  const mass = massOn(whole);
  const load = loadOf(mesh, medium.source);
  const subspace = fineSubspace({ mesh, free: freeBox(mesh, "all") });
  let u = filled(load.length);
  yield u;
  for (const k of range(medium.steps)) {
    for (const t of timesOf(medium, k))
      u = solveIn(
        subspace,
        sum(mass, stiffnessOn(whole, medium.kappaAt(t)), tau),
        plus(multiply(mass, u), load, tau),
      );
    yield u;
  }
}

/** Each block marches its own heat equation from the hats, and its stiffness is integrated on the way. On the broken mesh. */
export function* spaceTimeMsfem(grid: Grid, medium: ChangingMedium) {
  const mesh = meshOf(grid);
  const hats = hatShapes(grid.r);
  const tau = medium.step / medium.substeps;
  const patches = blockCentres(grid).map((centre) => patchAround(mesh, centre));
  const localMass = massOn(patches[0]);
  const inner = innerNodes(patches[0]);
  const mass = coarseMatrix(
    grid,
    patches.map(() => scaled(Float64Array.from(CELL_MASS), grid.N ** -2)),
  );
  const load = restrict(hatsOf(mesh), loadOf(mesh, medium.source));
  let c = filled(load.length);
  yield { u: filled(meshOf(grid, true).side ** 2), models: patches.map(() => ({ shapes: hats })) };
  for (const k of range(medium.steps)) {
    const kappas = timesOf(medium, k).map(medium.kappaAt);
    const models = patches.map((patch) => {
      const matrix = filled(16);
      let shapes = hats;
      for (const kappa of kappas) {
        const A = stiffnessOn(patch, kappa);
        const solve = solverOn(sum(localMass, A, tau), inner);
        shapes = shapes.map((shape) => plus(shape, solve(residualOf(A, filled(A.rows), shape)), tau));
        axpy(matrix, tau, pairing(A, shapes, hats));
      }
      return { shapes, matrix };
    });
    const system = sum(
      mass,
      coarseMatrix(
        grid,
        models.map(({ matrix }) => matrix),
      ),
    );
    c = bandLu(system, freeCoarseNodes(grid, "all"))(plus(multiply(mass, c), load, medium.step));
    yield { u: downscale(grid, models, c), models };
  }
}
