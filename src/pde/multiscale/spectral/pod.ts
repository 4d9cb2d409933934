/**
 * This module implements GMsFEM-POD (Wang, Chung and Fu 2021): a few global functions that serve a whole family of
 * coefficients.
 */
import { lowestModes, symmetricEigen } from "../../../numerics/algebra/eigen.ts";
import { multiply, type Sparse } from "../../../numerics/algebra/sparse.ts";
import { combine, dot, largest, minus, scaled, type Vector } from "../../../numerics/algebra/vectors.ts";
import { denseBasis, type Basis } from "../core/basis.ts";
import { enrich, lastOf, probesOf } from "../core/enrichment.ts";
import { Unsolvable } from "../core/failure.ts";
import { mapReporting } from "../core/grid.ts";
import { patchOf, stiffnessOn } from "../core/q1.ts";
import type { Evolution } from "../core/stepping.ts";
import { fineSubspace, inverseIn, type Space, type Subspace } from "../core/subspace.ts";
import { unknownsOn, type System } from "../core/system.ts";
import { finalSolve, trajectory } from "./transient.ts";

/**
 * This is the method of snapshots. Each mode has the energy of its eigenvalue, so the modes can stand in for the
 * snapshots.
 */
export function principalModes(A: Sparse, snapshots: Vector[]) {
  const images = snapshots.map((y) => multiply(A, y));
  const { values, vectors } = symmetricEigen(snapshots.length, (i, j) => dot(snapshots[i], images[j]));
  const kept = values.filter((value) => value > 1e-14 * values[0]);
  return { values: kept, modes: kept.map((_, k) => combine(snapshots, vectors[k])) };
}

export const poincareConstant = (system: System) =>
  1 / lowestModes(system.stiffness, system.mass, unknownsOn(system), 1).values[0];

export function withCoefficient(system: System, evolution: Evolution, kappa: Vector): [System, Evolution] {
  const stiffness = stiffnessOn(patchOf(system.mesh), kappa);
  return [
    { ...system, kappa, stiffness, norm: stiffness },
    { ...evolution, stiffness },
  ];
}

const SNAPSHOT_TIMES = 40;

/** Solves each training field in the subspace, and keeps `count` modes of the states and their rates. ΨᵀAΨ = I on the median. */
export function podSpace(
  median: System,
  evolution: Evolution,
  subspace: Subspace,
  training: Vector[],
  count: number,
): Space {
  const weight = poincareConstant(median) / evolution.step;
  const stride = Math.ceil(evolution.steps / SNAPSHOT_TIMES);
  const pool = mapReporting("Solving training fields", training, (kappa) => {
    const snapshots: Vector[] = [];
    let before: Vector | undefined = undefined;
    let k: number = 0;
    for (const u of trajectory(subspace, withCoefficient(median, evolution, kappa)[1])) {
      if (before && k++ % stride === 0) snapshots.push(u, scaled(minus(u, before), weight));
      before = u;
    }
    if (!Number.isFinite(largest(before!)))
      throw new Unsolvable(
        "A training solve broke down, because the functions are too many for the blocks. Take fewer, or larger blocks.",
      );
    // One trajectory has few directions, so compressing it first keeps the pooled problem small.
    return principalModes(median.stiffness, snapshots).modes;
  });
  const { values, modes } = principalModes(median.stiffness, pool.flat());
  const basis = denseBasis(modes.slice(0, count).map((mode, k) => scaled(mode, values[k] ** -0.5)));
  return { mesh: median.mesh, basis, spectra: [{ values: values.slice(0, count + 1), kept: basis.length }] };
}

/** Method 1: every node gains a function a round from the residual of one coefficient. */
export const enrichedFor = (system: System, evolution: Evolution, basis: Basis, rounds: number) =>
  lastOf(
    enrich(
      basis,
      { probes: probesOf(system), solve: finalSolve(system, evolution) },
      { rounds, coloured: true },
    ),
  ).basis;

/** Method 2: each round serves the training field whose residual is largest. */
export function enrichedGreedily(
  median: System,
  evolution: Evolution,
  offline: Basis,
  training: Vector[],
  rounds: number,
): Basis {
  const fields = training.map((kappa) => withCoefficient(median, evolution, kappa));
  let basis = offline;
  for (let round = 0; round < rounds; round++) {
    const norms = mapReporting("Seeking the worst field", fields, ([system, own]) => {
      const { residual } = finalSolve(system, own)(basis);
      return dot(residual, inverseIn(fineSubspace(system), system.stiffness)(residual));
    });
    basis = enrichedFor(...fields[norms.indexOf(Math.max(...norms))], basis, 1);
  }
  return basis;
}
