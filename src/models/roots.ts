/** This module solves systems of algebraic equations by Newton's method, with steps halved until the residual falls. */
import { real, variable, when, type Real } from "../kernel/index.ts";
import { repeatWhile } from "./control-flow.ts";
import { detached } from "./flat-arguments.ts";
import { differencedJacobian, type VectorField } from "./jacobian.ts";
import { called } from "./library/functions.ts";
import { binary } from "./library/operators.ts";
import { LIMITS } from "./limits.ts";
import { lowering } from "./lowering.ts";
import { copied, copyInto, elementwise, sameSize, sumOf, zeros, type Value } from "./value.ts";

const MAX_HALVINGS = 30;

export interface Equations {
  /** Gives the residuals as a function of the unknowns, with each other argument passed through `view` first. */
  residuals(view: (arg: Value) => Value): VectorField;
  guess: Value;
  /** The residuals of a solution have at most this norm. */
  tolerance: Real;
  maxSteps: Real;
}

const squaredNorm = (x: Value) => sumOf(x, (element) => element.square());

/**
 * The search is a constant to the gradient. One more Newton step from its end then carries the derivatives that the
 * implicit function theorem gives.
 */
export function newtonRoot({ residuals, guess, tolerance, maxSteps }: Equations): Value {
  const x = zeros({ base: "vector", dims: guess.dims });
  copyInto(x, detached(guess));
  const field = (view: (arg: Value) => Value) => (point: Value) => {
    const result = residuals(view)({ ...point, varying: true });
    sameSize(result.dims[0], x.dims[0], "The unknowns and the equations");
    return copied(result);
  };
  const f = field(detached);
  const newtonStep = (residual: Value) =>
    copied(binary("*", copied(called("inverse", [differencedJacobian(f, x, true)])), residual));
  const moved = (step: Value, share: Real) =>
    copied(elementwise([x, step], "", (from, by) => from.sub(by.mul(share))));

  const improved = variable(real(1));
  const steps = variable(real(0));
  const iterate = () => {
    const residual = f(x);
    const before = squaredNorm(residual);
    const step = newtonStep(residual);
    const share = variable(real(1));
    // Near the root, rounding is all that a shorter step could gain from.
    const least = before.le(tolerance.square()).select(1, 2 ** -MAX_HALVINGS);
    const attempt = () => {
      const trial = moved(step, share.get());
      when(squaredNorm(f(trial)).lt(before), () => {
        copyInto(x, trial);
        improved.set(real(1));
      });
      share.update((last) => last.mul(0.5));
    };
    improved.set(real(0));
    steps.increment(real(1));
    if (lowering().boundsCheck) attempt();
    else repeatWhile(MAX_HALVINGS, () => improved.get().eq(0).and(share.get().ge(least)), attempt, 2);
  };
  if (lowering().boundsCheck) iterate();
  else repeatWhile(LIMITS.iterations, () => improved.get().eq(1).and(steps.get().lt(maxSteps)), iterate, 10);

  const residual = field((arg) => arg)(x);
  lowering().require(squaredNorm(residual).le(tolerance.square()), "No root was found. Try another guess.");
  return moved(newtonStep(residual), real(1));
}
