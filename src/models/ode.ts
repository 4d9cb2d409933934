/**
 * This module solves ordinary differential equations with adaptive steps. Reverse mode goes back through the steps with
 * their lengths held fixed, which gives the sensitivities to the order of the method.
 */
import { int, real, unchecked, variable, when, type Int, type Real } from "../kernel/index.ts";
import { repeatWhile } from "./control-flow.ts";
import { part } from "./indexing.ts";
import { LIMITS, count } from "./limits.ts";
import { lowering } from "./lowering.ts";
import { HUGE, type Method } from "./ode-steppers.ts";
import { allocated, copyInto, each, realAt, sameSize, scalar, zeros, type Value } from "./value.ts";

const FIRST_STEP = 0.1;
/** Cost is reckoned for this many steps. The search for a start meets harder problems than sampling does. */
const LIKELY_STEPS = 300;

export interface InitialValueProblem {
  rate(t: Value, y: Value): Value;
  initial: Value;
  start: Real;
  times: Value;
  relativeTolerance: Real;
  absoluteTolerance: Real;
  /** This limits the steps from one output time to the next. */
  maxSteps: Real;
}

/** Gives the state at each of the times, as an array of values of the initial state's type. */
export function integrated(problem: InitialValueProblem, method: Method): Value {
  const { initial, times, relativeTolerance, absoluteTolerance } = problem;
  const [size] = initial.dims;
  const [outputs] = times.dims;
  const base = initial.base === "int" ? "real" : initial.base;
  const y = allocated({ base, dims: [size] });
  const trial = zeros(y);
  const path = zeros({ base, dims: [outputs, size] });
  copyInto(y, initial);

  lowering().insist(outputs.n, 1, 2 ** 31 - 1, () => "An ODE needs at least one output time.");
  lowering().require(relativeTolerance.min(absoluteTolerance).gt(0), "The tolerances must be positive.");
  each(outputs, (j) => {
    const time = realAt(times, j);
    const ordered = time.gt(problem.start).and(time.ge(realAt(times, j.sub(1).max(0))));
    lowering().require(ordered, "The times of an ODE must be in order, and after its initial time.");
  });

  const t = variable(problem.start);
  const proposed = variable(real(FIRST_STEP));
  const reached = variable(int(0));
  const steps = variable(real(0));
  const going = () => reached.get().lt(outputs.n).and(steps.get().lt(problem.maxSteps));

  const rateAt = (time: Real) => (state: Value) => {
    const rate = problem.rate({ ...scalar(time), varying: true }, { ...state, varying: true });
    sameSize(rate.dims[0], size, "The state of an ODE and its derivative");
    return rate;
  };
  const stepper = method(rateAt, y, trial);

  /** Gives the largest error as a share of its tolerance. A step that is not finite gets a huge one. */
  const worstOf = (errorAt: (i: Int) => Real) => {
    const worst = variable(real(0));
    each(size, (i) => {
      const error = errorAt(i);
      const allowed = realAt(y, i).abs().mul(relativeTolerance).add(absoluteTolerance);
      const share = unchecked(() => error.abs().div(allowed)).stopGradient();
      worst.update((before) => before.max(share.isFinite().select(share, HUGE)));
    });
    return worst.get();
  };

  const step = () => {
    const end = realAt(times, reached.get());
    const left = end.sub(t.get());
    const arrives = left.le(proposed.get());
    const h = arrives.select(left, proposed.get());
    const error = worstOf(stepper.attempt(t.get(), h));
    const growth = unchecked(() =>
      error
        .max(1e-10)
        .log()
        .mul(-1 / stepper.order)
        .exp(),
    ).mul(0.8);
    const next = h.stopGradient().mul(growth.max(0.2).min(5));
    // A step that was cut short says little about how long the next can be.
    proposed.set(arrives.and(error.le(1)).select(next.max(proposed.get()), next));
    steps.increment(real(1));
    when(error.le(1), () => {
      t.set(arrives.select(end, t.get().add(h)));
      copyInto(y, trial);
      stepper.accept?.();
      when(arrives, () => {
        copyInto(part(path, reached.get()), y);
        reached.increment(int(1));
        steps.set(real(0));
      });
    });
  };

  if (lowering().boundsCheck) step();
  else repeatWhile(LIMITS.odeSteps + outputs.max, going, step, LIKELY_STEPS + outputs.max);
  lowering().require(
    reached.get().eq(outputs.n),
    `The ODE takes more than max_num_steps, or than the limit of ${count(LIMITS.odeSteps)} steps. If it is stiff, use ode_bdf.`,
  );
  return path;
}
