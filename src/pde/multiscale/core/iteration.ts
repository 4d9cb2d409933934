/** This module holds nonlinear iterations. */
import { largest, minus, plus, type Operator, type Vector } from "../../../numerics/algebra/vectors.ts";
import { reportSetUp } from "../../../numerics/progress.ts";
import { Unsolvable } from "./failure.ts";

export interface Stopping {
  /** Names the iteration in progress and in a failure. */
  name: string;
  /** The tolerance is for the largest change, relative to the largest value. */
  tolerance: number;
  max?: number;
  /** This says what to try if it fails. */
  remedy: string;
}

export interface Iterated {
  u: Vector;
  iterations: number;
}

export function fixedPoint(
  next: Operator,
  start: Vector,
  { name, tolerance, max = 60, remedy }: Stopping,
): Iterated {
  let u = start;
  let change = Infinity;
  for (let iterations = 1; iterations <= max; iterations++) {
    const updated = next(u);
    change = largest(minus(updated, u)) / (largest(updated) || 1);
    u = updated;
    if (change <= tolerance) return { u, iterations };
    if (!Number.isFinite(change + largest(u)))
      throw new Unsolvable(
        `${name} diverged: iteration ${iterations} left the range of the coefficient's law. ${remedy}`,
      );
  }
  throw new Unsolvable(
    `${name} did not converge: after ${max} iterations the solution still changed by ${(100 * change).toPrecision(2)}%. ${remedy}`,
  );
}

/** Runs an iteration that is a whole solve, and so reports its progress. */
export function picard(next: Operator, start: Vector, name: string, tolerance = 1e-8): Iterated {
  let count = 0;
  const watched = (u: Vector) => {
    reportSetUp(name, 1 - 0.8 ** count++);
    return next(u);
  };
  return fixedPoint(watched, start, { name, tolerance, remedy: "Weaken the nonlinearity or the source." });
}

/**
 * The chord method is Newton's, with a Jacobian that is kept, from one solve to the next too, until the updates stop
 * shrinking by the factor `slow`. With `slow` at zero it is Newton's method itself.
 */
export function chordMethod(invertJacobian: (u: Vector) => Operator, stopping: Stopping, slow: number) {
  let invert: Operator | undefined;
  return (residual: Operator, start: Vector): Iterated => {
    let last = Infinity;
    const next = (u: Vector) => {
      const defect = residual(u);
      let update = invert?.(defect);
      if (!update || !(largest(update) < slow * last)) update = (invert = invertJacobian(u))(defect);
      last = largest(update);
      return plus(u, update, -1);
    };
    return fixedPoint(next, start, stopping);
  };
}
