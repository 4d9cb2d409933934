/** The pipeline of Pavliotis et al. (2022): warm-up fits a Gaussian by gfALDI, and a refinable sampler takes over. */
import { local, matrix, Matrix, real, when, type Int, type Vector } from "../../kernel/index.ts";
import { deviations, factorGram, meanOf } from "../../kernel/lib/linalg.ts";
import { tabulate } from "../../numerics/arrays.ts";
import { during, span, type Pass } from "../core/sampler.ts";
import type { SamplerContext } from "../core/context.ts";
import { gradientFreeAldi } from "./gf-aldi.ts";

/** Shares of warm-up: gfALDI's transient ends at the first, and its pooled iterations at the second. */
const STAGES = { pooling: 0.4, handover: 0.7 };

export interface Pipeline {
  /** This is the iteration at which the other sampler begins. */
  handover: number;
  /** The mean, and the Cholesky factor of K. With no warm-up, they are the target's centre and the identity. */
  fit(ensemble: Int): { mean: Vector; factor: Matrix };
  /** Gives all the passes, given the other sampler's. Its chains go on from where the particles are. */
  followedBy(passes: Pass[]): Pass[];
}

export function pipeline(context: SamplerContext): Pipeline {
  const { dim, shape, target } = context;
  const [pooling, handover] = [STAGES.pooling, STAGES.handover].map((share) =>
    Math.floor(share * shape.warmup),
  );
  const fits = context.buffers.state.records(
    shape.ensembles,
    { mean: dim, factor: dim * dim },
    {
      mean: tabulate(dim, target.start.centre),
      factor: tabulate(dim * dim, (flat) => Number(flat % (dim + 1) === 0)),
    },
  );

  // The pooled factor is updated as a factor, which keeps the condition number within float32.
  const pool = context.kernels.perEnsemble("pool", (ensemble, { iteration }) => {
    const own = fits(ensemble);
    const share = real(1).div(iteration[0].sub(pooling - 1).toReal());
    const kept = real(1).sub(share).sqrt();
    const points = context.kernels.everyone(ensemble).points();
    const mean = local(dim);
    const factor = local(dim * dim);
    meanOf(points, mean);
    mean.assign(own.mean.add(mean.sub(own.mean).scale(share)));
    const earlier = matrix(own.factor.scale(kept), dim).transposed();
    const shift = new Matrix(1, dim, (_, i) => own.mean.at(i).sub(mean.at(i)).mul(kept));
    const weight = share.div(points.rows).sqrt();
    when(
      factorGram(
        deviations(points, mean, () => weight)
          .above(earlier)
          .above(shift),
        factor,
      ),
      () => {
        own.mean.assign(mean);
        own.factor.assign(factor);
      },
    );
  });

  return {
    handover,
    fit(ensemble) {
      const { mean, factor } = fits(ensemble);
      return { mean, factor: matrix(factor, dim) };
    },
    followedBy: (passes) => [
      ...(handover > 0
        ? during(span(0, handover), [
            ...gradientFreeAldi(context, "auto"),
            { kernel: pool, runs: span(pooling, handover) },
          ])
        : []),
      ...during(span(handover, Infinity), passes),
    ],
  };
}
