/** This module implements explicit, energy-conserving CEM for waves (Cheung, Chung, Efendiev and Leung 2020). */
import { diagonalMatrix, multiply } from "../../../numerics/algebra/sparse.ts";
import { filled, plus, scaled, type Vector } from "../../../numerics/algebra/vectors.ts";
import { project, restrict, type Basis } from "../core/basis.ts";
import { atNodes } from "../core/q1.ts";
import { addLoad, type Evolution, type Forcing } from "../core/stepping.ts";
import { coarseSubspace, residualOf, type Space } from "../core/subspace.ts";
import type { System } from "../core/system.ts";
import { cemSpace } from "./cem.ts";

/** Gives a pulse, the derivative of a Gaussian in time, that peaks two periods after the start. */
export function pulse(
  { mesh, mass }: System,
  frequency: number,
  width: number,
  [x0, y0] = [0.5, 0.5],
): Forcing {
  const bump = atNodes(mesh, (x, y) => Math.exp(-((x - x0) ** 2 + (y - y0) ** 2) / width ** 2) / width ** 2);
  const amplitude = (t: number) => (t - 2 / frequency) * Math.exp(-((Math.PI * (frequency * t - 2)) ** 2));
  return [{ shape: multiply(mass, bump), amplitude }];
}

/** Trial functions Ψ, and loads tested against Φ, with ΦᵀMΦ = ΦᵀMΨ = I. Eigenvalues are in units of 1/H². */
export function waveSpace(system: System, modes: number, layers: number): Space & { Phi: Basis } {
  const { N, n } = system.mesh.grid;
  const space = cemSpace(system, { modes, layers, constraints: "hard", weight: filled(n * n, N * N) });
  const rescaled = (basis: Basis) => basis.map((column) => ({ ...column, values: scaled(column.values, N) }));
  return { mesh: space.mesh, spectra: space.spectra, basis: rescaled(space.basis), Phi: rescaled(space.Phi) };
}

/** Gives the coarse evolution, whose mass is the identity. Its stiffness is ΨᵀAΨ: ΦᵀAΨ would not conserve energy. */
export const explicitWave = ({ basis, Phi }: Space & { Phi: Basis }, fine: Evolution): Evolution => ({
  ...fine,
  stiffness: project(fine.stiffness, basis),
  mass: diagonalMatrix(filled(basis.length, 1)),
  forcing: fine.forcing.map((term) => ({ ...term, shape: restrict(Phi, term.shape) })),
  initial: undefined,
});

/** Gives the coarse state and the velocity of the first half step, for a wave that does not start from rest. */
export function explicitStart(space: Space, fine: Evolution, displacement: Vector, velocity: Vector) {
  const subspace = coarseSubspace(space);
  const invertMass = subspace.factor(subspace.reduce(fine.mass));
  const initial = invertMass(subspace.restrict(multiply(fine.mass, displacement)));
  const force = residualOf(
    fine.stiffness,
    addLoad(filled(velocity.length), fine.forcing, 0),
    subspace.prolong(initial),
  );
  return {
    initial,
    velocity: invertMass(subspace.restrict(plus(multiply(fine.mass, velocity), force, fine.step / 2))),
  };
}
