/** This module holds the functions whose first argument names a function of the user's. */
import { int, real, type Int } from "../kernel/index.ts";
import { part } from "./indexing.ts";
import { constantOf, fail, lowering } from "./lowering.ts";
import { dormandPrince, extrapolatedEuler, type Method } from "./ode-steppers.ts";
import { integrated } from "./ode.ts";
import { newtonRoot } from "./roots.ts";
import type { Callback } from "./user-functions.ts";
import {
  allocated,
  arrayRank,
  container,
  copyInto,
  each,
  expecting,
  fixed,
  realAt,
  sameSize,
  scalar,
  stored,
  typeName,
  type Value,
} from "./value.ts";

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
    rate: (t: Value, y: Value) => expecting("vector", f(t, y, ...rest), "The derivative of an ODE"),
    initial: expecting("vector", initial, "The initial state"),
    start: number(start, "The initial time"),
    times: expecting("vector", times, "The times"),
    relativeTolerance,
    absoluteTolerance,
    maxSteps,
  };
  lowering().state.needsFloat64 = "solves an ODE";
  return integrated(problem, solver.method);
}

const olderForm = (solver: Solver): HigherOrder => ({
  arity: 6,
  apply(f, args) {
    if (args.length !== 6 && args.length !== 9) fail("This solver takes 7 or 10 arguments.");
    return solved(solver, f, args, args.slice(3, 6), args.slice(6));
  },
});

/** The second control is the tolerance of the residuals and the third the most steps. The first is of no use to Newton. */
function root(f: Callback, guess: Value, rest: Value[], [, tolerance, maxSteps]: Value[]): Value {
  lowering().state.needsFloat64 = "solves algebraic equations";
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
    let results: Value | undefined;
    each(jobs, (j) => {
      const result = stored(f(shared, ...perJob.map((values) => part(values, j))));
      const length = constantOf(expecting("vector", result, "The result of a job").dims[0].n);
      if (length === undefined) fail("Jobs of map_rect whose results differ in length are not supported.");
      results = allocated({ base: "vector", dims: [jobs, fixed(length)] });
      copyInto(part(results, j), result);
    });
    const width = results!.dims[1].max;
    const size = lowering().size(jobs.n.mul(width), jobs.max * width);
    return container("vector", [size], (i: Int) => results!.at([i.div(width), i.mod(width)]));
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
