/**
 * A matrix B that makes the target round, learnt from the ensemble in warm-up and then held.
 *
 * Between two walkers, the gap in position u = B⁻¹Δx and the gap in gradient v = BᵀΔg are opposite if B is right for
 * a Gaussian. So B is stretched along u and shrunk along v until they balance. Unlike a sample covariance, this has no
 * noise on a Gaussian, needs no least number of walkers, and works from a cloud of any size.
 */
import {
  forEach,
  forEachCell,
  loop,
  matrix,
  real,
  sum,
  when,
  type Int,
  type Real,
  type Vector,
} from "../../kernel/index.ts";
import { multiplied } from "../../kernel/lib/linalg.ts";
import { tabulate } from "../../numerics/arrays.ts";
import { spreadOf } from "../../targets/target.ts";
import { diagonal, type Preconditioner } from "../hamiltonian/leapfrog.ts";
import { span, type Pass } from "../core/sampler.ts";
import type { SamplerContext } from "../core/context.ts";

/** Beyond this, B is diagonal. */
export const MAX_DENSE_DIM = 256;
/** At most this many pairs of walkers are consulted in one iteration. */
const MAX_PAIRS = 64;
/** Shares of warm-up: only scales are learnt until the first, and B is held from the second. */
const STAGES = { dense: 0.1, held: 0.8 };

/** One pair's ratio of gaps may count for at most this much. */
const MAX_RATIO = 10;

export interface Geometry {
  of(ensemble: Int): Preconditioner & { whiten(displacement: Vector): Vector };
  passes: Pass[];
}

export function learntGeometry(context: SamplerContext): Geometry {
  const { dim, shape, target } = context;
  const dense = dim > 1 && dim <= MAX_DENSE_DIM;
  const [denseFrom, held] = [dense ? STAGES.dense : STAGES.held, STAGES.held].map((share) =>
    Math.ceil(share * shape.warmup),
  );
  const pairs = Math.min(shape.walkers, MAX_PAIRS);
  const unit = tabulate(dense ? dim * dim : 0, (flat) => Number(flat % (dim + 1) === 0));
  // B = diag(scales) · shape, so that coordinates of very different sizes cost float32 nothing.
  const states = context.buffers.state.records(
    shape.ensembles,
    { scales: dim, shape: unit.length, inverse: unit.length },
    { scales: spreadOf(target), shape: unit, inverse: unit },
  );

  function of(ensemble: Int) {
    const own = states(ensemble);
    const unscaled = (dx: Vector) => dx.map((value, i) => value.div(own.scales.at(i)));
    if (!dense) return { ...diagonal(own.scales), whiten: unscaled };
    const c = matrix(own.shape, dim);
    return {
      size: dim,
      times: (p: Vector) => multiplied(c, p).times(own.scales),
      transposeTimes: (g: Vector) => multiplied(c.transposed(), g.times(own.scales).stored()),
      whiten: (dx: Vector) => multiplied(matrix(own.inverse, dim), unscaled(dx).stored()),
    };
  }

  /** Gives the gaps of pair k. Each iteration takes other pairs. */
  function gaps(ensemble: Int, t: Int, k: Int) {
    const { walkers } = shape;
    const first = t.mod(walkers).mul(pairs).add(k);
    const [a, b] = [first, first.add(t.mod(walkers - 1)).add(1)].map((w) =>
      context.kernels.everyone(ensemble).at(w.mod(walkers)),
    );
    return { dx: a.x.sub(b.x), dg: a.gradient.sub(b.gradient) };
  }
  /** Falls from 1 to 0 over the iterations of learning. */
  const learningRate = (t: Int) =>
    real(1)
      .sub(t.toReal().div(Math.max(1, held)))
      .square();

  const rescale = context.kernels.perEnsemble("learn scales", (ensemble, { iteration: [t] }) => {
    const { scales } = states(ensemble);
    const gain = learningRate(t).mul(Math.min(0.125, pairs / 64));
    forEach(dim, (i) => {
      const [u, v] = (["dx", "dg"] as const).map((gap) =>
        sum(pairs, (k) => gaps(ensemble, t, k)[gap].at(i).square()),
      );
      const misfit = u.log().sub(v.log()).sub(scales.at(i).log().mul(4));
      const known = u.gt(0).and(v.gt(0)).and(u.add(v).isFinite());
      scales.set(i, scales.at(i).mul(known.select(misfit.max(-12).min(12).mul(gain), 0).exp()));
    });
  });

  const reshape = () =>
    context.kernels.perEnsemble("learn shape", (ensemble, { iteration: [t] }) => {
      const own = states(ensemble);
      const b = of(ensemble);
      const gain = learningRate(t).mul(Math.min(1, (0.25 * dim) / pairs));
      /** Multiplies B by √growth along the unit vector w, and keeps its inverse in step. */
      const stretch = (w: Vector, growth: Real) => {
        const image = matrix(own.shape, dim).times(w).scale(growth.sqrt().sub(1)).stored();
        const source = matrix(own.inverse, dim)
          .transposed()
          .times(w)
          .scale(real(1).div(growth.sqrt()).sub(1))
          .stored();
        forEachCell(dim, dim, (i, j, flat) => {
          own.shape.increment(flat, image.at(i).mul(w.at(j)));
          own.inverse.increment(flat, w.at(i).mul(source.at(j)));
        });
      };
      loop(pairs, (k) => {
        const { dx, dg } = gaps(ensemble, t, k);
        const u = b.whiten(dx).stored();
        const v = b.transposeTimes(dg).stored();
        const [lengthU, lengthV] = [u, v].map((gap) => gap.squaredNorm().sqrt());
        when(lengthU.gt(0).and(lengthV.gt(0)).and(lengthU.add(lengthV).isFinite()), () => {
          const growth = (ratio: Real) => ratio.min(MAX_RATIO).mul(gain).add(1);
          u.assign(u.map((value) => value.div(lengthU)));
          v.assign(v.map((value) => value.div(lengthV)));
          stretch(u, growth(lengthU.div(lengthV)));
          stretch(v, real(1).div(growth(lengthV.div(lengthU))));
        });
      });
    });

  return {
    of,
    passes: [
      { kernel: rescale, runs: span(0, denseFrom) },
      ...(dense ? [{ kernel: reshape(), runs: span(denseFrom, held) }] : []),
    ],
  };
}
