import { mean, variance } from "../../src/numerics/arrays.ts";

/** A correct program passes a few hundred checks at this many standard errors in all but one run in a thousand. */
export const SIGMAS = 4.7;

/** Says how many standard errors the mean of independent values lies from `expected`. */
export const zScore = (values, expected) =>
  Math.abs(mean(values) - expected) / Math.sqrt(variance(values) / values.length);

export function correlation(a, b) {
  const centreA = mean(a);
  const centreB = mean(b);
  const products = Array.from(a, (x, i) => (x - centreA) * (b[i] - centreB));
  return (mean(products) * a.length) / (a.length - 1) / Math.sqrt(variance(a) * variance(b));
}

export const range = (length, f = (i) => i) => Array.from({ length }, (_, i) => f(i));
export const largestGap = (a, b) => Array.from(a).reduce((gap, x, i) => Math.max(gap, Math.abs(x - b[i])), 0);
