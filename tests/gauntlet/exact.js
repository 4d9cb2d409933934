/** Exact answers for the gauntlet, by closed forms and quadrature that share nothing with the samplers. */
import { max } from "d3-array";
import { total } from "../../src/numerics/arrays.ts";
import { range } from "../support/statistics.js";

/** Gives the mean and the standard deviation of a density on an interval, by the midpoint rule. */
export function onGrid(logDensity, low, high, count) {
  const points = range(count, (k) => low + ((high - low) * (k + 0.5)) / count);
  const logs = points.map((x) => logDensity(x));
  const top = max(logs);
  const masses = logs.map((log) => Math.exp(log - top));
  const average = (f) => total(count, (k) => masses[k] * f(points[k])) / total(count, (k) => masses[k]);
  const mean = average((x) => x);
  return { mean, sd: Math.sqrt(average((x) => (x - mean) ** 2)) };
}

export function mixed(weights, laws) {
  const average = (f) => total(laws.length, (k) => weights[k] * f(laws[k]));
  const mean = average((law) => law.mean);
  return { mean, sd: Math.sqrt(average((law) => law.sd ** 2 + (law.mean - mean) ** 2)) };
}

/** Gives the log evidence, up to a constant, of y = Σ cₖ columnₖ + unit noise, with cₖ ~ N(0, priorSd²). */
export function linearModel(columns, y, priorSd) {
  const dot = (a, b) => total(a.length, (n) => a[n] * b[n]);
  const all = [...columns, y];
  const gram = all.map((a, i) => all.map((b, j) => dot(a, b) + (i === j && a !== y ? priorSd ** -2 : 0)));
  // Eliminating the coefficients leaves the misfit in the last corner, and the determinant in the pivots.
  let logDeterminant = 0;
  columns.forEach((_, k) => {
    logDeterminant += Math.log(gram[k][k]);
    for (const row of gram.slice(k + 1)) {
      const factor = row[k] / gram[k][k];
      row.forEach((__, j) => (row[j] -= factor * gram[k][j]));
    }
  });
  return -0.5 * (logDeterminant + gram.at(-1).at(-1));
}
