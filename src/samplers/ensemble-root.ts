import {
  buffer,
  forEachCell,
  local,
  matrix,
  view,
  type Int,
  type Kernel,
  type Matrix,
} from "../kernel/index.ts";
import { factorCovariance, meanOf } from "../kernel/linalg.ts";
import type { Population } from "./population.ts";

/** Beyond this, one team would take too long over a triangular factor. */
export const LARGEST_FACTORED_DIM = 128;
const MOST_PARTNERS = 2048;

export interface EnsembleRoot {
  /** Run before each half moves. */
  prepare: Kernel;
  of(ensemble: Int): Matrix;
}

/**
 * A matrix B for which BBᵀ is the covariance of the resting half. Its columns are the centred walkers; once those
 * are many, a triangular factor is cheaper and gives moves of the same law. A very large half lends only a part.
 */
export function ensembleRoot(population: Population, { square = false } = {}): EnsembleRoot {
  const { dim, shape } = population;
  const triangular = square || (shape.walkers / 2 > 2 * dim && dim <= LARGEST_FACTORED_DIM);
  const count = Math.min(shape.walkers / 2, triangular ? MOST_PARTNERS : 2 * dim);
  const columns = triangular ? dim : count;
  const roots = buffer("ensemble roots", shape.ensembles * dim * columns);
  const root = (ensemble: Int) => view(roots).row(ensemble, dim * columns);

  const prepare = population.perEnsemble("ensemble root", (ensemble, pass) => {
    const points = population.half(ensemble, pass.otherHalf).points(count);
    const mean = local(dim);
    meanOf(points, mean);
    if (triangular) factorCovariance(points, mean, root(ensemble));
    else
      forEachCell(dim, count, (i, k, flat) =>
        root(ensemble).set(flat, points.at(k, i).sub(mean.at(i)).div(Math.sqrt(count))),
      );
  });
  return { prepare, of: (ensemble) => matrix(root(ensemble), columns) };
}
