/**
 * This module implements the one kernel of the function-space samplers (Beskos et al. 2017). The prior's share of a
 * Hamiltonian flow is a rotation, which is taken exactly; what the data add comes as kicks. With no kicks and one step,
 * it is pCN.
 */
import {
  loopWhile,
  real,
  table,
  type Int,
  type IntLike,
  type Real,
  type Store,
  type Vector,
} from "../../kernel/index.ts";
import { priorOf } from "../../targets/target.ts";
import type { Candidate, MoveArguments } from "../core/metropolis.ts";
import type { SamplerContext } from "../core/context.ts";

/** This is an angle, by its sine and by 1 − cos, which survives float32 when the angle is small. */
export interface Rotation {
  sin: Real;
  pull: Real;
}

export const rotationFromSine = (sin: Real): Rotation => ({
  sin,
  pull: sin.square().div(real(1).sub(sin.square()).max(0).sqrt().add(1)),
});

/** Rational, so the rotation keeps volume however loose a GPU's sine is. */
export function rotationFromHalfTangent(t: Real): Rotation {
  const sin = t.mul(2).div(t.square().add(1));
  return { sin, pull: sin.mul(t) };
}

/** Turns each coordinate's (z, v), and gives the change in z. */
export function rotate(z: Vector, v: Store, rotationOf: (i: Int) => Rotation): Store {
  const jump = z
    .map((value, i) => rotationOf(i).sin.mul(v.at(i)).sub(rotationOf(i).pull.mul(value)))
    .stored();
  v.assign(v.map((value, i) => value.sub(rotationOf(i).pull.mul(value)).sub(rotationOf(i).sin.mul(z.at(i)))));
  return jump;
}

/** Gives a point's deviation from the prior's mean. */
export function deviationFromPrior({ target }: SamplerContext): (x: Vector) => Vector {
  const mean = target.structure.prior?.mean && table(priorOf(target).mean);
  return (x) => (mean ? x.sub(mean) : x);
}

/** A geometry gives the velocity's law N(0, P⁻¹), and the force P⁻¹∇log π + z, at the candidate. */
export interface Geometry {
  /** Turns standard normals into a velocity. */
  draw(v: Store): void;
  /** Gives minus the log of the velocity's density. */
  energy(v: Vector): Real;
  force(z: Vector): Vector;
  /** Follows the candidate to its new place. */
  update(): void;
}

export const flat = (candidate: Candidate): Geometry => ({
  draw() {},
  energy: (v) => v.squaredNorm().mul(0.5),
  force: (z) => z.add(candidate.gradient),
  update() {},
});

export interface Path {
  rotationOf(i: Int): Rotation;
  /** This is ε₁. Without it the data are not consulted. */
  kick?: Real;
  steps?: IntLike;
  geometry?: Geometry;
}

/** Places the candidate, and returns the log correction. */
export function flow(
  context: SamplerContext,
  { walker, candidate, random }: MoveArguments,
  path: Path,
): Real {
  const { rotationOf, kick, steps = 1, geometry = flat(candidate) } = path;
  const z = deviationFromPrior(context)(candidate.x);
  const v = random.normals(context.dim);
  const push = (share: Real | number) => kick && v.accumulate(geometry.force(z).scale(kick.mul(share)));
  candidate.startAt(walker);
  geometry.draw(v);
  const before = geometry.energy(v);
  push(0.5);
  loopWhile(
    steps,
    () => candidate.valid,
    (step) => {
      candidate.moveTo(candidate.x.add(rotate(z, v, rotationOf)));
      geometry.update();
      push(step.add(1).eq(steps).select(0.5, 1));
    },
  );
  return before.sub(geometry.energy(v));
}
