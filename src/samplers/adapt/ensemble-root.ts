import {
  forEachCell,
  local,
  matrix,
  type Bool,
  type Int,
  type Kernel,
  type Matrix,
} from "../../kernel/index.ts";
import { deviations, factorGram, meanOf } from "../../kernel/lib/linalg.ts";
import type { SamplerContext } from "../core/context.ts";

/** Beyond this, one workgroup would take too long over a triangular factor. */
export const MAX_FACTORED_DIM = 128;
export const MAX_PARTNERS = 2048;

export interface EnsembleRoot {
  /** This must run before each group moves. */
  prepare: Kernel;
  columns: number;
  of(ensemble: Int): Matrix;
  /** This is false if a triangular factor has lost rank. */
  sound(ensemble: Int): Bool;
}

/**
 * Gives a matrix B for which BBᵀ is the covariance of the resting walkers. Its columns are those walkers, centred; once
 * they are many, a triangular factor is cheaper and gives moves of the same law. A very large ensemble lends only a
 * part.
 */
export function ensembleRoot(context: SamplerContext, { square = false } = {}): EnsembleRoot {
  const { dim, shape } = context;
  const { restingCount } = context.kernels;
  const triangular = square || (restingCount > 2 * dim && dim <= MAX_FACTORED_DIM);
  const count = Math.min(restingCount, triangular ? MAX_PARTNERS : 2 * dim);
  const columns = triangular ? dim : count;
  const roots = context.buffers.work.records(shape.ensembles, { root: dim * columns, collapsed: 1 });

  const prepare = context.kernels.perEnsemble("ensemble root", (ensemble, pass) => {
    const { root, collapsed } = roots(ensemble);
    const points = context.kernels.resting(ensemble, pass).part(count).points();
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
