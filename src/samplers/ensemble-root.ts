import {
  forEachCell,
  local,
  matrix,
  type Bool,
  type Int,
  type Kernel,
  type Matrix,
} from "../kernel/index.ts";
import { deviations, factorGram, meanOf } from "../kernel/linalg.ts";
import type { Population } from "./population.ts";

/** Beyond this, one team would take too long over a triangular factor. */
export const LARGEST_FACTORED_DIM = 128;
export const MOST_PARTNERS = 2048;

export interface EnsembleRoot {
  /** Run before each group moves. */
  prepare: Kernel;
  columns: number;
  of(ensemble: Int): Matrix;
  /** False if a triangular factor has lost rank. */
  sound(ensemble: Int): Bool;
}

/**
 * A matrix B for which BBᵀ is the covariance of the resting walkers. Its columns are those walkers, centred; once they
 * are many, a triangular factor is cheaper and gives moves of the same law. A very large ensemble lends only a part.
 */
export function ensembleRoot(population: Population, { square = false } = {}): EnsembleRoot {
  const { dim, shape, restingCount } = population;
  const triangular = square || (restingCount > 2 * dim && dim <= LARGEST_FACTORED_DIM);
  const count = Math.min(restingCount, triangular ? MOST_PARTNERS : 2 * dim);
  const columns = triangular ? dim : count;
  const roots = population.work.records(shape.ensembles, { root: dim * columns, collapsed: 1 });

  const prepare = population.perEnsemble("ensemble root", (ensemble, pass) => {
    const { root, collapsed } = roots(ensemble);
    const points = population.resting(ensemble, pass).part(count).points();
    const mean = local(dim);
    meanOf(points, mean);
    const centred = deviations(points, mean);
    if (triangular) collapsed.set(0, factorGram(centred, root).select(0, 1));
    else forEachCell(dim, count, (i, k, flat) => root.set(flat, centred.at(k, i)));
  });
  return {
    prepare,
    columns,
    of: (ensemble) => matrix(roots(ensemble).root, columns),
    sound: (ensemble) => roots(ensemble).collapsed.at(0).eq(0),
  };
}
