/** This module holds time stepping with matrices that are factored once. */
import { spectralRange } from "../../../numerics/algebra/conjugate-gradients.ts";
import { multiply, sum, type Sparse } from "../../../numerics/algebra/sparse.ts";
import { axpy, dot, plus, scaled, type Operator, type Vector } from "../../../numerics/algebra/vectors.ts";
import { UnstableStep } from "./failure.ts";
import type { Subspace } from "./subspace.ts";

/** This is a load that is a sum of fixed shapes, so that each is projected once. */
export type Forcing = { shape: Vector; amplitude(t: number): number }[];

export interface Evolution {
  stiffness: Sparse;
  mass: Sparse;
  forcing: Forcing;
  /** The initial state is zero if this is absent. */
  initial?: Vector;
  step: number;
  steps: number;
}

export const steadyForcing = (shape: Vector): Forcing => [{ shape, amplitude: () => 1 }];

export const addLoad = (into: Vector, forcing: Forcing, t: number, scale = 1) =>
  forcing.reduce((all, { shape, amplitude }) => axpy(all, scale * amplitude(t), shape), into);

/** Gives the same evolution in the subspace's coordinates, with the initial state projected in L². */
export function reduced(subspace: Subspace, fine: Evolution): Evolution {
  const mass = subspace.reduce(fine.mass);
  return {
    ...fine,
    mass,
    stiffness: subspace.reduce(fine.stiffness),
    forcing: fine.forcing.map((term) => ({ ...term, shape: subspace.restrict(term.shape) })),
    initial: fine.initial && subspace.factor(mass)(subspace.restrict(multiply(fine.mass, fine.initial))),
  };
}

type Factor = Subspace["factor"];

/** Each stepper yields the initial state, and then the state after every step. */
export function* backwardEuler(
  factor: Factor,
  { stiffness, mass, forcing, initial, step, steps }: Evolution,
) {
  const solve = factor(sum(mass, stiffness, step));
  let c = initial ?? new Float64Array(mass.rows);
  yield c;
  for (let k = 1; k <= steps; k++) yield (c = solve(addLoad(multiply(mass, c), forcing, k * step, step)));
}

const fastestRate = (stiffness: Sparse, invertMass: Operator) =>
  spectralRange((x) => multiply(stiffness, x), invertMass, stiffness.rows)[1];

export const eulerLimit = (stiffness: Sparse, invertMass: Operator) => 2 / fastestRate(stiffness, invertMass);
export const leapfrogLimit = (stiffness: Sparse, invertMass: Operator) =>
  2 / Math.sqrt(fastestRate(stiffness, invertMass));

/** A limit is estimated from above, so a step must keep this far below it. */
const MARGIN = 0.995;

export function requireStable(scheme: string, step: number, limit: number): void {
  if (!(step < MARGIN * limit)) throw new UnstableStep(scheme, step, MARGIN * limit);
}

const forceAt = ({ stiffness, forcing }: Evolution, c: Vector, t: number) =>
  addLoad(scaled(multiply(stiffness, c), -1), forcing, t);

export function* forwardEuler(invertMass: Operator, evolution: Evolution) {
  const { mass, initial, step, steps } = evolution;
  let c = initial ?? new Float64Array(mass.rows);
  yield c;
  for (let k = 0; k < steps; k++) yield (c = plus(c, invertMass(forceAt(evolution, c, k * step)), step));
}

/** For Mc″ + Ac = F. `velocity` is that of the first half step; without it the start is at rest. */
export function* leapfrog(invertMass: Operator, evolution: Evolution, velocity?: Vector) {
  const { mass, initial, step, steps } = evolution;
  let c = initial ?? new Float64Array(mass.rows);
  const w = velocity?.slice() ?? scaled(invertMass(forceAt(evolution, c, 0)), step / 2);
  yield c;
  for (let k = 1; k <= steps; k++) {
    yield (c = plus(c, w, step));
    axpy(w, step, invertMass(forceAt(evolution, c, k * step)));
  }
}

/** Gives what leapfrog conserves between two successive states, when there is no load. */
export function leapfrogEnergy({ stiffness, mass, step }: Evolution, before: Vector, after: Vector): number {
  const change = plus(after, before, -1);
  return dot(change, multiply(mass, change)) / (2 * step ** 2) + dot(after, multiply(stiffness, before)) / 2;
}

/** Pairs each state of leapfrog with the work that the load has done, which is what its energy must equal. */
export function* withWork(evolution: Evolution, states: Iterable<Vector>) {
  let work = 0;
  let k = 0;
  let [earlier, before]: (Vector | undefined)[] = [];
  for (const c of states) {
    if (before && !earlier) work = leapfrogEnergy(evolution, before, c);
    if (earlier)
      work +=
        dot(
          addLoad(new Float64Array(c.length), evolution.forcing, ++k * evolution.step),
          plus(c, earlier, -1),
        ) / 2;
    const from = before ?? c;
    yield { c, work, energy: () => leapfrogEnergy(evolution, from, c) };
    [earlier, before] = [before, c];
  }
}
