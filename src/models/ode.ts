/**
 * This module solves ordinary differential equations with adaptive steps. Reverse mode goes back through the steps with
 * their lengths held fixed, which gives the sensitivities to the order of the method. So that the steps suit those too,
 * the sensitivity in one direction is solved for beside the state, and its error counts.
 */
import { int, loop, real, unchecked, variable, vector, when, type Int, type Real } from "../kernel/index.ts";
import { derivativeAlong } from "../kernel/ad/tangent.ts";
import { repeatWhile } from "./control-flow.ts";
import { FlatArguments, detached, needsSlopes } from "./flat-arguments.ts";
import { part } from "./indexing.ts";
import { differencedJacobian, type VectorField } from "./jacobian.ts";
import { LIMITS, count } from "./limits.ts";
import { constantOf, lowering } from "./lowering.ts";
import { HUGE, type Method } from "./ode-steppers.ts";
import {
  allocated,
  copyInto,
  each,
  fixed,
  inMemory,
  realAt,
  sameSize,
  scalar,
  zeros,
  type Value,
} from "./value.ts";

const FIRST_STEP = 0.1;
/** Cost is reckoned for this many steps. The search for a start meets harder problems than sampling does. */
const LIKELY_STEPS = 300;

export interface InitialValueProblem {
  rate(t: Value, y: Value, ...args: Value[]): Value;
  args: Value[];
  initial: Value;
  start: Real;
  times: Value;
  relativeTolerance: Real;
  absoluteTolerance: Real;
  /** This limits the steps from one output time to the next. */
  maxSteps: Real;
}

/** Gives weights from 0.5 to 1.5 with no pattern, so that no two sensitivities are likely to cancel. */
function irregular(k: Int): Real {
  const multiple = k.toReal().mul((Math.sqrt(5) - 1) / 2);
  return multiple.sub(multiple.floor()).add(0.5);
}

/** Gives the rate of a state of this length, and after it that of a sensitivity, which is a constant to the gradient. */
function withSensitivity(
  rateAt: (t: Real, args?: Value[]) => VectorField,
  flat: FlatArguments,
  length: number,
) {
  const [point, direction] = [0, 1].map(() => lowering().allocate(length + flat.length));
  flat.write(point.slice(length, flat.length), detached);
  loop(length + flat.length, (k) => direction.set(k, irregular(k)));
  return (t: Real) => (z: Value) => {
    const shape = { base: z.base, dims: [fixed(length)] };
    const rates = allocated(z);
    copyInto({ ...rates, ...shape }, rateAt(t)({ ...z, ...shape }));
    loop(length, (i) =>
      [point, direction].forEach((to, k) => to.set(i, realAt(z, i.add(k * length)).stopGradient())),
    );
    const time = t.stopGradient();
    const slopes = unchecked(() =>
      derivativeAlong(direction, point, length, (x) => {
        const rate = rateAt(time, flat.read(x.slice(length, flat.length)))(inMemory(shape, x));
        return vector(length, (i) => realAt(rate, i));
      }),
    );
    loop(length, (i) =>
      rates.set!([i.add(length)], slopes.at(i).isFinite().select(slopes.at(i), 0).stopGradient()),
    );
    return rates;
  };
}

/** Gives the state at each of the times, as an array of values of the initial state's type. */
export function integrated(problem: InitialValueProblem, method: Method): Value {
  const { initial, times, relativeTolerance, absoluteTolerance } = problem;
  const [size] = initial.dims;
  const [outputs] = times.dims;
  const base = initial.base === "int" ? "real" : initial.base;
  const flat = new FlatArguments(problem.args);
  const isFollowed = (flat.length > 0 || needsSlopes(initial)) && constantOf(size.n) !== undefined;
  const extent = isFollowed ? fixed(2 * size.max) : size;
  const y = zeros({ base, dims: [extent] });
  const stateIn = (z: Value): Value => ({ ...z, dims: [size] });
  const trial = zeros(y);
  const path = zeros({ base, dims: [outputs, size] });
  copyInto(stateIn(y), initial);
  if (isFollowed && needsSlopes(initial)) each(size, (i) => y.set!([i.add(size.n)], irregular(i)));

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

  const rateAt =
    (time: Real, args = problem.args) =>
    (state: Value) => {
      const rate = problem.rate({ ...scalar(time), varying: true }, { ...state, varying: true }, ...args);
      sameSize(rate.dims[0], size, "The state of an ODE and its derivative");
      return rate;
    };
  const stepper = method(isFollowed ? withSensitivity(rateAt, flat, size.max) : rateAt, y, trial, (time) =>
    differencedJacobian(rateAt(time), stateIn(y)),
  );

  // A sensitivity is judged by the largest that it has been, or steps would shrink wherever it passes through 0.
  const peaks = zeros({ base, dims: [size] });
  const peakAt = (k: Int) => {
    peaks.set!([k], realAt(peaks, k).max(realAt(y, k.add(size.n)).abs().stopGradient()));
    return realAt(peaks, k);
  };

  /** Gives the largest error from `first` on, as a share of its tolerance. One that is not finite counts as `otherwise`. */
  const worstOf = (errorAt: (i: Int) => Real, first: number, otherwise: number) => {
    const worst = variable(real(0));
    each(size, (k) => {
      const i = k.add(first);
      const error = errorAt(i);
      const scale = first > 0 ? peakAt(k) : realAt(y, i).abs();
      const allowed = scale.mul(relativeTolerance).add(absoluteTolerance);
      const share = unchecked(() => error.abs().div(allowed)).stopGradient();
      worst.update((before) => before.max(share.isFinite().select(share, otherwise)));
    });
    return worst.get();
  };

  // A sensitivity may be singular where the state is not, so it has an allowance of steps and is then ignored.
  const allowance = isFollowed ? LIMITS.odeSteps / 2 : 0;
  const spent = variable(real(0));
  const errorOf = (errorAt: (i: Int) => Real) => {
    const own = worstOf(errorAt, 0, HUGE);
    if (!isFollowed) return own;
    const other = spent
      .get()
      .lt(allowance)
      .select(worstOf(errorAt, size.max, 0), 0);
    spent.increment(other.gt(own).select(1, 0));
    return own.max(other);
  };

  const step = () => {
    const end = realAt(times, reached.get());
    const left = end.sub(t.get());
    const arrives = left.le(proposed.get());
    const h = arrives.select(left, proposed.get());
    const error = errorOf(stepper.attempt(t.get(), h));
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
        copyInto(part(path, reached.get()), stateIn(y));
        reached.increment(int(1));
        steps.set(real(0));
      });
    });
  };

  if (lowering().boundsCheck) step();
  else repeatWhile(LIMITS.odeSteps + allowance + outputs.max, going, step, LIKELY_STEPS + outputs.max);
  lowering().require(
    reached.get().eq(outputs.n),
    `The ODE takes more than max_num_steps, or than the limit of ${count(LIMITS.odeSteps)} steps. If it is stiff, use ode_bdf.`,
  );
  return path;
}
