/** This module holds distributions of categories, ordered or not, and of counts of them. */
import { int, unchecked, type Bool, type Int, type Real } from "../../kernel/index.ts";
import { logOf } from "../bounded.ts";
import { part, picked } from "../indexing.ts";
import type { Size } from "../lowering.ts";
import {
  broadcast,
  container,
  each,
  eachIndex,
  elementwise,
  expecting,
  isScalar,
  realAt,
  sameSize,
  scalar,
  stored,
  sumOf,
  toReal,
  type Scalar,
  type Value,
} from "../value.ts";
import { logSoftmax, product } from "./algebra.ts";
import { checkDomain, checkInteger, simplex, type Distribution, type Sink } from "./density.ts";
import { COUNT, POSITIVE } from "./family.ts";
import { having, ordered } from "./properties.ts";
import {
  log1mExp,
  logDiffExp,
  logFactorial,
  logInvLogit,
  logPhi,
  logRising,
  multiplyLog,
} from "./special.ts";

const discrete = (arity: number, write: Distribution["write"]): Distribution => ({
  arity,
  discrete: true,
  write,
});

/** Gives the place of one outcome's category, counted from 0. */
const placeOf = (k: Scalar, { varying }: Value, size: Size) =>
  picked({ ...scalar(k), varying }, size, "the categories").place(int(0));

function addCategories(y: Value, logs: Value, sink: Sink): void {
  eachIndex(y.dims, (index) => sink.add(realAt(logs, placeOf(y.at(index), y, logs.dims[0]))));
}

const categorical = (logProbabilities: (weights: Value) => Value) =>
  discrete(2, ([y, weights], sink) => {
    checkInteger(y, "The outcome of categorical");
    addCategories(y, logProbabilities(expecting("vector", weights, "The weights of categorical")), sink);
  });

const categoricalRegression = discrete(4, ([y, x, alpha, beta], sink) => {
  checkInteger(y, "The outcome of categorical_logit_glm");
  const intercepts = stored(expecting("vector", alpha, "The alpha of categorical_logit_glm"));
  const slopes = product(x, expecting("matrix", beta, "The beta of categorical_logit_glm"));
  const logs = (row: Value) =>
    logSoftmax(elementwise([intercepts, row], "The alpha and the columns of beta", (a, b) => a.add(b)));
  if (slopes.dims.length === 1) return addCategories(y, logs(slopes), sink);
  if (!isScalar(y)) sameSize(y.dims[0], slopes.dims[0], "The outcome and the rows of x");
  each(slopes.dims[0], (i) => addCategories(isScalar(y) ? y : part(y, i), logs(part(slopes, i)), sink));
});

/** `logKernel` gives the log of the probability of one sequence with these counts. */
const counts = (name: string, logKernel: (y: Value, weights: Value) => Real) =>
  discrete(2, ([y, weights], sink) => {
    const what = `The outcome of ${name}`;
    checkInteger(expecting("vector", y, what), what);
    each(y.dims[0], (i) => checkDomain(realAt(y, i), COUNT, what));
    sink.add(logKernel(y, expecting("vector", weights, `The parameter of ${name}`)));
    if (!sink.proportional) sink.add(logFactorial(sumOf(y)).sub(sumOf(y, logFactorial)));
  });

const sumWithCounts = (y: Value, weights: Value, term: (n: Real, weight: Real) => Real) =>
  sumOf(elementwise([y, weights], "The counts and their weights", term));

/** This is the stretch between two cutpoints. The first has no lower end, and the last no upper one. */
interface Interval {
  below: Real;
  above: Real;
  first: Bool;
  last: Bool;
}

const ordinal = (name: string, terms: (eta: Real, interval: Interval) => Real[]) =>
  discrete(3, ([y, eta, cutpoints], sink) => {
    checkInteger(y, `The outcome of ${name}`);
    const checked = (cuts: Value) =>
      having(ordered, expecting("vector", cuts, "The cutpoints"), "The cutpoints");
    const several = cutpoints.dims.length === 2 && cutpoints.base !== "matrix";
    const shared = several ? undefined : checked(cutpoints);
    const rows = several ? container("int", [cutpoints.dims[0]], (i) => i) : scalar(0);
    const { dims, at } = broadcast([y, eta, rows], `The arguments of ${name}`);
    eachIndex(dims, (index) => {
      const [k, location, row] = at(index);
      const cuts = shared ?? checked(part(cutpoints, row as Int));
      const [{ n, max }] = cuts.dims;
      const place = placeOf(k, y, { n: n.add(1), max: max + 1 });
      if (max === 0) return;
      const [below, above] = [place.sub(1).max(0), place.min(n.sub(1))].map((i) => realAt(cuts, i));
      terms(toReal(location), { below, above, first: place.eq(0), last: place.eq(n) }).forEach(sink.add);
    });
  });

const orderedLogistic = ordinal("ordered_logistic", (eta, { below, above, first, last }) => [
  first.select(0, logInvLogit(eta.sub(below))),
  last.select(0, logInvLogit(above.sub(eta))),
  first.or(last).select(0, log1mExp(first.or(last).select(-1, below.sub(above)))),
]);

const orderedProbit = ordinal("ordered_probit", (eta, { below, above, first, last }) => {
  // The interval is reflected into the lower tail, where log Φ keeps its digits.
  const reflected = last.or(first.not().and(below.gt(eta)));
  const high = logPhi(reflected.select(eta.sub(below), above.sub(eta)));
  const low = logPhi(reflected.select(eta.sub(above), below.sub(eta)));
  const open = first.or(last);
  return [open.select(high, logDiffExp(open.select(0, high), open.select(-1, low)))];
});

export const CATEGORICAL: Record<string, Distribution> = {
  categorical: categorical((theta) =>
    elementwise([simplex(theta, "The theta of categorical")], "", (p) => unchecked(() => logOf(p))),
  ),
  categorical_logit: categorical(logSoftmax),
  categorical_logit_glm: categoricalRegression,
  multinomial: counts("multinomial", (y, theta) =>
    sumWithCounts(y, simplex(theta, "The theta of multinomial"), multiplyLog),
  ),
  multinomial_logit: counts("multinomial_logit", (y, gamma) =>
    sumWithCounts(y, logSoftmax(gamma), (n, log) => n.eq(0).select(0, n.mul(log))),
  ),
  dirichlet_multinomial: counts("dirichlet_multinomial", (y, weights) => {
    const alpha = stored(weights);
    each(alpha.dims[0], (i) => checkDomain(realAt(alpha, i), POSITIVE, "The alpha of dirichlet_multinomial"));
    return sumWithCounts(y, alpha, (n, a) => logRising(a, n)).sub(logRising(sumOf(alpha), sumOf(y)));
  }),
  ordered_logistic: orderedLogistic,
  ordered_logistic_glm: discrete(4, ([y, x, beta, cutpoints], sink) =>
    orderedLogistic.write([y, product(x, beta), cutpoints], sink),
  ),
  ordered_probit: orderedProbit,
};
