/** This module implements the coarse mixed system, A_c·a = B_cᵀc + g and B_c·a + M_c·c/τ = F. */
import { saddleOrder, solverOn } from "../../../numerics/algebra/ldl.ts";
import {
  Assembler,
  diagonalMatrix,
  multiply,
  transpose,
  type Sparse,
} from "../../../numerics/algebra/sparse.ts";
import { filled, minus, plus, range, scaled, type Vector } from "../../../numerics/algebra/vectors.ts";
import { bandOrder, project, prolong, restrict, type Basis, type Spectrum } from "../core/basis.ts";
import { DEPENDENT } from "../core/subspace.ts";
import { divergence, velocityMass } from "./faces.ts";
import { boundaryHeads, levelled, mobile, type Darcy, type Flow, type Velocity } from "./flow.ts";

export interface MixedSpace {
  /** This is Ψ, on faces. */
  velocities: Basis;
  /** This is Q, on cells. The constant must have a share of the first. */
  pressures: Basis;
  /** This is a fixed flux that carries the sources within each block. */
  correction?: Vector;
  spectra?: Spectrum[];
}

export const unknownsOf = ({ velocities, pressures }: MixedSpace) => velocities.length + pressures.length;

/**
 * Maps fine loads to the fine flux and pressure. `coupling` is QᵀDΨ. A sealed system with no `storage` leaves one
 * pressure out. A_c may be singular, as it is for constraint energy minimisation: a combination with no flux is
 * dropped.
 */
export function saddleSolver(
  { velocities, pressures }: MixedSpace,
  mass: Sparse,
  coupling: Sparse,
  sealed: boolean,
  storage?: Sparse,
) {
  const size = velocities.length;
  const count = pressures.length;
  const assembler = new Assembler(size + count)
    .addMatrix(project(mass, velocities))
    .addMatrix(coupling, -1, size, 0)
    .addMatrix(transpose(coupling), -1, 0, size);
  if (storage) assembler.addMatrix(project(storage, pressures), -1, size, size);
  const matrix = assembler.build();
  const multipliers = range(count).slice(sealed && !storage ? 1 : 0);
  const solve = solverOn(
    matrix,
    saddleOrder(
      matrix,
      bandOrder(velocities),
      multipliers.map((k) => size + k),
    ),
    { drop: DEPENDENT },
  );
  return (drive: Vector, source: Vector): Velocity => {
    const load = filled(size + count);
    load.set(restrict(velocities, drive));
    load.set(scaled(restrict(pressures, source), -1), size);
    const solution = solve(load);
    return {
      flux: prolong(velocities, solution, drive.length),
      pressure: prolong(pressures, solution.subarray(size), source.length),
    };
  };
}

export function coarseDarcy(flow: Flow, space: MixedSpace): Darcy {
  const D = divergence(flow.grid.n);
  const heads = boundaryHeads(flow);
  const { velocities, pressures, correction = filled(heads.length) } = space;
  const coupling = project(D, velocities, pressures);
  return (mobility) => {
    const mass = velocityMass(mobile(flow, mobility));
    const { flux, pressure } = saddleSolver(
      space,
      mass,
      coupling,
      !flow.open,
    )(minus(heads, multiply(mass, correction)), flow.source);
    return { flux: plus(flux, correction), pressure: levelled(flow, pressure) };
  };
}

/** Steps p′ + ∇·v = f from rest by backward Euler, and yields after each step. */
export function* coarseDrawdown(
  flow: Flow,
  space: MixedSpace,
  step: number,
  steps: number,
): Generator<Velocity> {
  const { n } = flow.grid;
  const storage = 1 / (n * n * step);
  const heads = boundaryHeads(flow);
  const coupling = project(divergence(n), space.velocities, space.pressures);
  const solve = saddleSolver(
    space,
    velocityMass(flow.kappa),
    coupling,
    !flow.open,
    diagonalMatrix(filled(n * n, storage)),
  );
  let pressure = filled(n * n);
  for (let k = 0; k < steps; k++) {
    const state = solve(heads, plus(flow.source, pressure, storage));
    pressure = state.pressure;
    yield state;
  }
}
