/** This module holds the methods that take one step of an ordinary differential equation, and estimate its error. */
import { int, loop, table, unchecked, variable, type Int, type Real } from "../kernel/index.ts";
import { detached } from "./flat-arguments.ts";
import { part } from "./indexing.ts";
import { differencedJacobian, type VectorField } from "./jacobian.ts";
import { called } from "./library/functions.ts";
import type { Size } from "./lowering.ts";
import {
  container,
  copied,
  copyInto,
  each,
  elementwise,
  fixed,
  realAt,
  sameSize,
  sumOver,
  zeros,
  type Value,
} from "./value.ts";

export interface Stepper {
  /** The estimate of the error shrinks as this power of the step. */
  order: number;
  /** Writes the state at `t + h` to `trial`, and gives the error of each element. */
  attempt(t: Real, h: Real): (i: Int) => Real;
  /** Hears that the trial has become the state. */
  accept?(): void;
}

/** A sensitivity may follow the state in `y`. `jacobian` gives that of the state alone, which serves for both. */
export type Method = (
  rate: (t: Real) => VectorField,
  y: Value,
  trial: Value,
  jacobian: (t: Real) => Value,
) => Stepper;

/** A stage this large belongs to a step that is far too long. Holding it here keeps the reverse sweep finite. */
export const HUGE = 1e30;
const held = (x: Real) => x.min(HUGE).max(-HUGE);

const STAGES = 7;
const NODES = [0, 1 / 5, 3 / 10, 4 / 5, 8 / 9, 1, 1];
/** The last row gives the solution, so the last stage of one step is the first of the next. */
const WEIGHTS = [
  [],
  [1 / 5],
  [3 / 40, 9 / 40],
  [44 / 45, -56 / 15, 32 / 9],
  [19372 / 6561, -25360 / 2187, 64448 / 6561, -212 / 729],
  [9017 / 3168, -355 / 33, 46732 / 5247, 49 / 176, -5103 / 18656],
  [35 / 384, 0, 500 / 1113, 125 / 192, -2187 / 6784, 11 / 84],
].flatMap((row) => Array.from({ length: STAGES }, (_, k) => row[k] ?? 0));
const ERROR_WEIGHTS = [71 / 57600, 0, -71 / 16695, 71 / 1920, -17253 / 339200, 22 / 525, -1 / 40];

/** This is the explicit 5(4) pair of Dormand and Prince (1980). */
export const dormandPrince: Method = (rate, y, trial) => {
  const [size] = y.dims;
  const [nodes, weights, errorWeights] = [NODES, WEIGHTS, ERROR_WEIGHTS].map((values) => table(values));
  const slopes = zeros({ base: y.base, dims: [fixed(STAGES), size] });
  const firstStage = variable(int(0));
  const combined = (stages: Size, weight: (k: Int) => Real, i: Int) =>
    sumOver(stages, (k) => weight(k).mul(realAt(slopes, k, i)));
  return {
    order: 5,
    attempt(t, h) {
      const stage = (s: Int) => {
        each(size, (i) => {
          const slope = combined({ n: s, max: STAGES }, (k) => weights.at(s.mul(STAGES).add(k)), i);
          trial.set!([i], held(realAt(y, i).add(h.mul(slope))));
        });
        copyInto(part(slopes, s), rate(t.add(h.mul(nodes.at(s))))(trial));
      };
      loop([firstStage.get(), STAGES], stage, STAGES);
      firstStage.set(int(1));
      return (i) => combined(fixed(STAGES), (k) => errorWeights.at(k), i).mul(h);
    },
    accept: () => copyInto(part(slopes, int(0)), part(slopes, int(STAGES - 1))),
  };
};

const COLUMNS = 7;
const SUBSTEPS = Array.from({ length: COLUMNS }, (_, k) => k + 1);

/** Gives the weights that take results with these numbers of substeps to a substep of length 0. */
const extrapolating = (counts: number[]) =>
  SUBSTEPS.map((n) =>
    counts.includes(n) ? counts.reduce((weight, m) => (m === n ? weight : (weight * n) / (n - m)), 1) : 0,
  );

/** Given the length of a substep, gives a function that finds the slope for one, from its time and state. */
type Substeps = (tau: Real) => (t: Real, z: Value) => Value;

/** Takes each step in 1 to 7 substeps of a first-order method, and extrapolates (Deuflhard 1985). */
function extrapolated(y: Value, trial: Value, substepsFrom: (t: Real) => Substeps): Stepper {
  const [size] = y.dims;
  const [best, second] = [SUBSTEPS, SUBSTEPS.slice(1)].map((counts) => table(extrapolating(counts)));
  return {
    order: COLUMNS,
    attempt(t, h) {
      const substepsOf = substepsFrom(t);
      const errors = zeros(y);
      copyInto(trial, y);
      loop(COLUMNS, (column) => {
        const substeps = column.add(1);
        const tau = unchecked(() => h.div(substeps.toReal()));
        const slopeAt = substepsOf(tau);
        // The change is kept apart from the state, so that the large weights cancel none of the state's digits.
        const change = zeros(y);
        each({ n: substeps, max: COLUMNS }, (k) => {
          const z = copied(container(y.base, [size], (i) => realAt(y, i).add(realAt(change, i))));
          const slope = slopeAt(t.add(tau.mul(k.toReal())), z);
          each(size, (i) => change.set!([i], realAt(change, i).add(tau.mul(realAt(slope, i)))));
        });
        each(size, (i) => {
          const [weight, other] = [best, second].map((weights) => weights.at(column));
          trial.set!([i], realAt(trial, i).add(weight.mul(realAt(change, i))));
          errors.set!([i], realAt(errors, i).add(weight.sub(other).mul(realAt(change, i).stopGradient())));
        });
      });
      return (i) => realAt(errors, i);
    },
  };
}

const inverseOf = (dims: Size[], element: (i: Int, j: Int) => Real) =>
  copied(called("inverse", [container("matrix", dims, element)]));

/** Multiplies each stretch of `x` that is as long as the matrix is wide. */
const timesEach = (matrix: Value, x: Value) =>
  container(x.base, x.dims, (i) => {
    const row = i.mod(matrix.dims[0].n);
    return sumOver(matrix.dims[0], (j) => realAt(matrix, row, j).mul(realAt(x, i.sub(row).add(j))));
  });

/**
 * This is the linearly implicit Euler method, for stiff problems. Its order holds whatever matrix stands for the
 * Jacobian, so that can be found by differences and be a constant to the gradient.
 */
export const extrapolatedEuler: Method = (rate, y, trial, jacobianAt) =>
  extrapolated(y, trial, (start) => {
    const jacobian = jacobianAt(start);
    return (tau) => {
      const inverse = inverseOf(jacobian.dims, (i, j) =>
        i
          .eq(j)
          .select(1, 0)
          .sub(tau.stopGradient().mul(realAt(jacobian, i, j))),
      );
      return (t, z) => timesEach(inverse, copied(rate(t)(z)));
    };
  });

const NEWTON_STEPS = 3;

/** This solves residuals(t, y, y′) = 0, of index at most 1. Each substep finds its slope by Newton's method. */
export const implicitEuler =
  (residuals: (t: Real, y: Value, slope: Value) => Value, initialSlope: Value): Method =>
  (_, y, trial) => {
    sameSize(initialSlope.dims[0], y.dims[0], "The initial state and its derivative");
    const [accepted, slope] = [zeros(y), zeros(y)];
    copyInto(accepted, detached(initialSlope));
    const stepper = extrapolated(y, trial, (start) => {
      const byState = differencedJacobian((z) => residuals(start, z, accepted), y, true);
      const bySlope = differencedJacobian((v) => residuals(start, y, v), accepted, true);
      return (tau) => {
        const inverse = inverseOf(byState.dims, (i, j) =>
          realAt(bySlope, i, j).add(tau.stopGradient().mul(realAt(byState, i, j))),
        );
        copyInto(slope, accepted);
        return (t, z) => {
          loop(NEWTON_STEPS, () => {
            const end = copied(elementwise([z, slope], "", (from, by) => from.add(tau.mul(by))));
            const correction = timesEach(inverse, copied(residuals(t.add(tau), end, slope)));
            copyInto(
              slope,
              elementwise([slope, correction], "", (v, by) => held(v.sub(by))),
            );
          });
          return slope;
        };
      };
    });
    return { ...stepper, accept: () => copyInto(accepted, detached(slope)) };
  };
