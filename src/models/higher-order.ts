/** This module holds the functions whose first argument names a function of the user's. */
import { int, real, variable, type Real } from "../kernel/index.ts";
import { part } from "./indexing.ts";
import { called } from "./library/functions.ts";
import { constantOf, fail, lowering, type Size } from "./lowering.ts";
import { requireFloat64 } from "./precision.ts";
import { dormandPrince, extrapolatedEuler, implicitEuler, type Method } from "./ode-steppers.ts";
import { integrated } from "./ode.ts";
import { integral } from "./quadrature.ts";
import { newtonRoot } from "./roots.ts";
import type { Callback } from "./user-functions.ts";
import {
  allocated,
  arrayRank,
  each,
  expecting,
  fixed,
  realAt,
  sameSize,
  scalar,
  typeName,
  varyingExtent,
  type Value,
} from "./value.ts";
import { isVarying } from "./varying-sizes.ts";

export interface HigherOrder {
  /** It takes at least this many arguments after the function. */
  arity: number;
  apply(f: Callback, args: Value[]): Value;
}

const number = (value: Value, what: string) => realAt(expecting("real", value, what));

function array(value: Value, what: string): Value {
  return arrayRank(value) > 0 ? value : fail(`${what} must be an array, not ${typeName(value)}.`);
}

interface Solver {
  method: Method;
  /** These are Stan's defaults for the relative and absolute tolerances, and for the most steps. */
  controls: number[];
}

const EXPLICIT = { method: dormandPrince, controls: [1e-6, 1e-6, 1e6] };
const STIFF = { method: extrapolatedEuler, controls: [1e-10, 1e-10, 1e8] };
const SOLVERS = { rk45: EXPLICIT, ckrk: EXPLICIT, adams: STIFF, bdf: STIFF };

function solved(
  solver: Solver,
  f: Callback,
  [initial, start, times]: Value[],
  rest: Value[],
  given: Value[],
): Value {
  const [relativeTolerance, absoluteTolerance, maxSteps] = solver.controls.map((usual, k) =>
    given[k] ? number(given[k], "A solver's control") : real(usual),
  );
  const problem = {
    rate: (...args: Value[]) => expecting("vector", f(...args), "The derivative of an ODE"),
    args: rest,
    initial: expecting("vector", initial, "The initial state"),
    start: number(start, "The initial time"),
    times: expecting("vector", times, "The times"),
    relativeTolerance,
    absoluteTolerance,
    maxSteps,
  };
  requireFloat64("solves an ODE");
  return integrated(problem, solver.method);
}

const olderForm = (solver: Solver): HigherOrder => ({
  arity: 6,
  apply(f, args) {
    if (args.length !== 6 && args.length !== 9) fail("This solver takes 7 or 10 arguments.");
    return solved(solver, f, args, args.slice(3, 6), args.slice(6));
  },
});

/** The backward solve has controls of its own, which are of no use here. Of the absolute tolerances, the least is taken. */
const adjointForm: HigherOrder = {
  arity: 14,
  apply(f, args) {
    const [relative, absolute] = args.slice(3);
    const least = called("min", [expecting("vector", absolute, "The absolute tolerances")]);
    return solved(STIFF, f, args, args.slice(14), [relative, least, args[9]]);
  },
};

/** The method calls the residuals itself, so the solver has no sensitivities to follow. */
const differentialAlgebraic = (controls: number): HigherOrder => ({
  arity: 4 + controls,
  apply(f, [initial, slope, start, times, ...rest]) {
    const residuals = (t: Real, y: Value, rate: Value) => {
      const state = [scalar(t), y, rate].map((value) => ({ ...value, varying: true }));
      const result = expecting("vector", f(...state, ...rest.slice(controls)), "The residuals");
      sameSize(result.dims[0], y.dims[0], "The state and the residuals");
      return result;
    };
    const method = implicitEuler(residuals, expecting("vector", slope, "The initial derivative"));
    return solved(
      { ...STIFF, method },
      f,
      [{ ...initial, varying: false }, start, times],
      [],
      rest.slice(0, controls),
    );
  },
});

const integrate1d: HigherOrder = {
  arity: 5,
  apply(f, [low, high, ...rest]) {
    if (rest.length > 4) fail("integrate_1d takes 6 or 7 arguments.");
    requireFloat64("integrates a function");
    return scalar(
      integral({
        integrand: (...args) => expecting("real", f(...args), "The integrand"),
        low: expecting("real", low, "A limit of integration"),
        high: expecting("real", high, "A limit of integration"),
        args: rest.slice(0, 3),
        tolerance: rest[3] ? number(rest[3], "A tolerance") : real(Math.sqrt(Number.EPSILON)),
      }),
    );
  },
};

/** The second control is the tolerance of the residuals and the third the most steps. The first is of no use to Newton. */
function root(f: Callback, guess: Value, rest: Value[], [, tolerance, maxSteps]: Value[]): Value {
  requireFloat64("solves algebraic equations");
  return newtonRoot({
    residuals: (view) => (x) => expecting("vector", f(x, ...rest.map(view)), "The residuals"),
    guess: expecting("vector", guess, "The guess"),
    tolerance: tolerance ? number(tolerance, "A solver's control") : real(1e-6),
    maxSteps: maxSteps ? number(maxSteps, "A solver's control") : real(200),
  });
}

const solve: HigherOrder = { arity: 1, apply: (f, [guess, ...rest]) => root(f, guess, rest, []) };
const solveWithControls: HigherOrder = {
  arity: 4,
  apply: (f, [guess, ...rest]) => root(f, guess, rest.slice(3), rest.slice(0, 3)),
};
const algebraSolver: HigherOrder = {
  arity: 4,
  apply(f, [guess, ...rest]) {
    if (rest.length !== 3 && rest.length !== 6) fail("This solver takes 5 or 8 arguments.");
    return root(f, guess, rest.slice(0, 3), rest.slice(3));
  },
};

/** Any partition gives the same sum, so the whole array is one slice. */
const reduceSum: HigherOrder = {
  arity: 2,
  apply(f, [terms, grainsize, ...shared]) {
    const [{ n }] = array(terms, "What reduce_sum slices").dims;
    expecting("int", grainsize, "The grainsize");
    if (constantOf(n) === 0) return scalar(0);
    return expecting("real", f(terms, scalar(int(1)), scalar(n), ...shared), "A partial sum");
  },
};

const mapRect: HigherOrder = {
  arity: 4,
  apply(f, [shared, ...perJob]) {
    const [jobs] = perJob[0].dims;
    for (const values of perJob)
      sameSize(array(values, "What map_rect maps").dims[0], jobs, "The arrays of jobs");
    const filled = variable(int(0));
    let results!: Value;
    let width!: Size;
    each(jobs, (j) => {
      const result = expecting(
        "vector",
        f(shared, ...perJob.map((values) => part(values, j))),
        "The result of a job",
      );
      [width] = result.dims;
      results = allocated({ base: "vector", dims: [fixed(jobs.max * width.max)] });
      const length = constantOf(width.n);
      const start = length === undefined ? filled.get() : j.mul(length);
      each(width, (i) => results.set!([start.add(i)], result.at([i])));
      filled.increment(width.n);
    });
    const n = constantOf(width.n) === undefined ? filled.get() : jobs.n.mul(width.max);
    return {
      ...results,
      dims: [lowering().size(isVarying(width.n) ? varyingExtent(n) : n, results.dims[0].max)],
    };
  },
};

export const HIGHER_ORDER = new Map<string, HigherOrder>([
  ...Object.entries(SOLVERS).flatMap(([name, solver]): [string, HigherOrder][] => [
    [`ode_${name}`, { arity: 3, apply: (f, args) => solved(solver, f, args, args.slice(3), []) }],
    [
      `ode_${name}_tol`,
      { arity: 6, apply: (f, args) => solved(solver, f, args, args.slice(6), args.slice(3, 6)) },
    ],
  ]),
  ["integrate_ode", olderForm(EXPLICIT)],
  ["integrate_ode_rk45", olderForm(EXPLICIT)],
  ["integrate_ode_adams", olderForm(STIFF)],
  ["integrate_ode_bdf", olderForm(STIFF)],
  ["ode_adjoint_tol_ctl", adjointForm],
  ["dae", differentialAlgebraic(0)],
  ["dae_tol", differentialAlgebraic(3)],
  ["integrate_1d", integrate1d],
  ["solve_newton", solve],
  ["solve_powell", solve],
  ["solve_newton_tol", solveWithControls],
  ["solve_powell_tol", solveWithControls],
  ["algebra_solver", algebraSolver],
  ["algebra_solver_newton", algebraSolver],
  ["reduce_sum", reduceSum],
  ["reduce_sum_static", reduceSum],
  ["map_rect", mapRect],
]);
