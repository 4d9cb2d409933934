import { tabulate } from "../../numerics/arrays.ts";
import { normalPdf } from "../../numerics/normal.ts";
import type { Draw, Exact } from "../target.ts";

/** Gives the exact answers for a multivariate normal. */
export function normalLaw(
  mean: (i: number) => number,
  covariance: (i: number, j: number) => number,
  draw: Draw,
): Exact {
  const sd = (i: number) => Math.sqrt(covariance(i, i));
  return {
    draw,
    mean,
    sd,
    covariance: covariance(0, 1),
    marginal(i) {
      const spread = sd(i);
      return (x) => normalPdf(x, mean(i), spread);
    },
    pair(i, j) {
      const slope = covariance(i, j) / covariance(i, i);
      const sdX = sd(i);
      const sdY = Math.sqrt(covariance(j, j) - slope * covariance(i, j));
      return (x, y) => normalPdf(x, mean(i), sdX) * normalPdf(y, mean(j) + slope * (x - mean(i)), sdY);
    },
  };
}

export const independentNormals = (means: ArrayLike<number>, sds: ArrayLike<number>): Exact =>
  normalLaw(
    (i) => means[i],
    (i, j) => (i === j ? sds[i] ** 2 : 0),
    (random) => tabulate(sds.length, (i) => means[i] + sds[i] * random.normal()),
  );
