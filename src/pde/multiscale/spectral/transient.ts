/** Residuals of backward Euler: the error estimator, and enrichment as time goes on. */
import { energy, multiply, sum } from "../../../numerics/algebra/sparse.ts";
import { filled, minus, scaled, type Vector } from "../../../numerics/algebra/vectors.ts";
import type { Basis } from "../core/basis.ts";
import { enrich, lastOf, probesOf, squaredResidual, type Solved, type Strategy } from "../core/enrichment.ts";
import { steadySolve } from "../core/steady.ts";
import { addLoad, backwardEuler, reduced, type Evolution } from "../core/stepping.ts";
import { residualOf, prunedSubspace, type Subspace } from "../core/subspace.ts";
import type { System } from "../core/system.ts";

/** Yields the fine vectors of a solution in a subspace, from the initial one on. */
export function* trajectory(subspace: Subspace, evolution: Evolution): Generator<Vector> {
  for (const c of backwardEuler(subspace.factor, reduced(subspace, evolution))) yield subspace.prolong(c);
}

/** Gives the residual of step `k`, which took `before` to `after`. */
export const stepResidual = (
  { stiffness, mass, forcing, step }: Evolution,
  k: number,
  before: Vector,
  after: Vector,
) =>
  residualOf(
    stiffness,
    addLoad(multiply(mass, scaled(minus(before, after), 1 / step)), forcing, k * step),
    after,
  );

/** Solves a whole trajectory, for enrichment by the residual of its last step. */
export const finalSolve =
  ({ mesh }: System, evolution: Evolution) =>
  (basis: Basis): Solved => {
    const subspace = prunedSubspace({ mesh, basis });
    const [before, u] = [...backwardEuler(subspace.factor, reduced(subspace, evolution))]
      .slice(-2)
      .map(subspace.prolong);
    return {
      u,
      residual: stepResidual(evolution, evolution.steps, before, u),
      energy: energy(evolution.stiffness, u),
    };
  };

/** Wang, Chung and Fu (2021): enriches at every step, from the offline basis again unless it is to `accumulate`. */
export function* enrichedSteps(
  system: System,
  evolution: Evolution,
  offline: Basis,
  strategy: Strategy,
  accumulate: boolean,
) {
  const { stiffness, mass, forcing, step, steps } = evolution;
  const stepper = { ...system, stiffness: sum(stiffness, mass, 1 / step) };
  const probes = probesOf(stepper);
  let u = evolution.initial ?? filled(mass.rows);
  let basis = offline;
  yield { u, basis };
  for (let k = 1; k <= steps; k++) {
    const load = addLoad(scaled(multiply(mass, u), 1 / step), forcing, k * step);
    const round = lastOf(
      enrich(accumulate ? basis : offline, { probes, solve: steadySolve(stepper, load) }, strategy),
    );
    [u, basis] = [round.solved.u, round.basis];
    yield { u, basis };
  }
}

/**
 * This follows Li, Chung and Jiang (2019). `estimate` needs no fine solve, and bounds `error`, which is ‖e(T)‖² +
 * τΣ‖e‖²_A, up to a constant. The function is given both solutions at the start and after every step, and returns the
 * totals so far.
 */
export function errorEstimator(system: System, evolution: Evolution) {
  const probes = probesOf(system);
  const { stiffness, mass, step } = evolution;
  let estimate = 0;
  let integral = 0;
  let k = 0;
  let before: Vector | undefined;
  return (fine: Vector, coarse: Vector) => {
    const error = minus(fine, coarse);
    if (before) {
      estimate += step * squaredResidual(probes, stepResidual(evolution, ++k, before, coarse));
      integral += step * energy(stiffness, error);
    } else estimate = energy(mass, error);
    before = coarse;
    return { estimate, error: integral + energy(mass, error) };
  };
}
