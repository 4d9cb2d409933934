/** This module holds sums, extremes, norms and their like. */
import { real, requireThat, unchecked, type Real } from "../../kernel/index.ts";
import { expOf, logOf } from "../bounded.ts";
import { part } from "../indexing.ts";
import {
  arrayRank,
  broadcast,
  capacityOf,
  container,
  elementwise,
  expecting,
  realAt,
  scalar,
  sumOf,
  sumOver,
  type Value,
} from "../value.ts";
import {
  asMatrix,
  cumulativeSum,
  dot,
  folded,
  logSoftmax,
  logSumExp,
  mean,
  squaredDistance,
  transposed,
  variance,
} from "./algebra.ts";
import { giving, likeArguments, of, type Functions } from "./overload.ts";

const reduction = (f: (x: Value) => Real) => of(["container"], (x) => scalar(f(x)));

const extreme = (op: "min" | "max") => [
  of(["container"], (x) =>
    likeArguments([x], scalar(folded(x, op === "min" ? Infinity : -Infinity, (a, b) => a[op](b)))),
  ),
  of(["real", "real"], (a, b) => likeArguments([a, b], scalar(realAt(a)[op](realAt(b))))),
];

/** Gives the dot products of the rows of two matrices, or of their columns. A vector counts as a matrix. */
function lineProducts(axis: number, left: Value, right: Value): Value {
  const [a, b] = [left, right].map((x) => (axis === 0 ? asMatrix(x) : transposed(asMatrix(x))));
  const [size] = broadcast([a, b], "The two matrices").dims;
  return container(axis === 0 ? "vector" : "row_vector", [size], (i) => dot(part(a, i), part(b, i)));
}

function mixture(weights: Value, logs: Value): Real {
  const weighted = (theta: Real, x: Real) => {
    requireThat(() => theta.ge(0));
    return unchecked(() => logOf(theta).add(x));
  };
  return logSumExp(
    elementwise(
      [weights, expecting("vector", logs, "The densities of log_mix")],
      "The weights and the densities",
      weighted,
    ),
  );
}

export const REDUCTIONS: Functions = {
  min: extreme("min"),
  max: extreme("max"),
  sum: of(["container"], (x) => likeArguments([x], scalar(sumOf(x)))),
  prod: of(["container"], (x) => likeArguments([x], scalar(folded(x, 1, (a, b) => a.mul(b))))),
  mean: reduction(mean),
  variance: reduction(variance),
  sd: reduction((x) => variance(x).sqrt()),
  dot_self: reduction((x) => sumOf(x, (element) => element.square())),
  norm2: reduction((x) => sumOf(x, (element) => element.square()).sqrt()),
  log_sum_exp: reduction((x) => (capacityOf(x.dims) === 0 ? real(-Infinity) : logSumExp(x))),
  norm1: reduction((x) => sumOf(x, (element) => element.abs())),
  log_mix: giving(["vector", "container"], (weights, logs) =>
    logs.dims.length === 2 && arrayRank(logs) === 1
      ? sumOver(logs.dims[0], (i) => mixture(weights, part(logs, i)))
      : mixture(weights, logs),
  ),
  dot_product: of(["vector", "vector"], (a, b) => scalar(dot(a, b))),
  squared_distance: of(["any", "any"], (a, b) => scalar(squaredDistance(a, b))),
  distance: of(["vector", "vector"], (a, b) => scalar(squaredDistance(a, b).sqrt())),
  rows_dot_product: of(["container", "container"], (a, b) => lineProducts(0, a, b)),
  columns_dot_product: of(["container", "container"], (a, b) => lineProducts(1, a, b)),
  rows_dot_self: of(["container"], (a) => lineProducts(0, a, a)),
  columns_dot_self: of(["container"], (a) => lineProducts(1, a, a)),
  softmax: of(["vector"], (x) => elementwise([logSoftmax(x)], "", expOf)),
  log_softmax: of(["vector"], logSoftmax),
  cumulative_sum: of(["vector"], cumulativeSum),
};
