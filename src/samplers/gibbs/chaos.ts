/**
 * This module implements a polynomial-chaos surrogate of a target's residuals, which each ensemble fits by least
 * squares in warm-up.
 */
import { range } from "d3-array";
import {
  checked,
  forEach,
  local,
  loop,
  matrix,
  real,
  table,
  variable,
  vector,
  when,
  type Int,
  type Real,
  type Vector,
} from "../../kernel/index.ts";
import { cholesky, solveLower, solveLowerTransposed } from "../../kernel/lib/linalg.ts";
import { priorOf } from "../../targets/target.ts";
import { ANNEALED_BY } from "../wrappers/annealing.ts";
import { runningMoments } from "../adapt/running-moments.ts";
import { span, type Pass } from "../core/sampler.ts";
import type { SamplerContext } from "../core/context.ts";
import { STATUS } from "../core/status.ts";

/**
 * The training points are solved between these shares of warm-up. Before that, a fit about the ensemble watches where
 * it is.
 */
const TRAINING = { prior: [0, 0.1], ensemble: [0.75, 0.9] };
const TRAINING_STREAM = 2;
/**
 * This share of a diagonal entry is added to it, which keeps the fit defined when most training points could not be
 * solved.
 */
const RIDGE = 1e-6;

export const termCount = (dim: number, order: number) =>
  range(1, order + 1).reduce((count, k) => (count * (dim + k)) / k, 1);

/** Gives every multi-index of at most this total degree, in lexical order. */
export const multiIndices = (dim: number, order: number): number[][] =>
  dim === 0
    ? [[]]
    : range(order + 1).flatMap((degree) =>
        multiIndices(dim - 1, order - degree).map((rest) => [degree, ...rest]),
      );

/** Computes Heₖ(x)/√k!, which are orthonormal under the standard normal. */
export function hermite(x: Real, order: number): Real[] {
  const values = [real(1), x];
  for (let k = 1; k < order; k++)
    values.push(
      x
        .mul(values[k])
        .sub(values[k - 1].mul(Math.sqrt(k)))
        .div(Math.sqrt(k + 1)),
    );
  return values;
}

export interface Chaos {
  /** Row t holds the coefficients of term t. */
  coefficients(ensemble: Int): Vector;
  /**
   * Gives the surrogate's log likelihood as a function of coordinate n's deviation, with the others as in `x`. Before
   * the fit it is flat.
   */
  along(ensemble: Int, x: Vector, n: Int): (value: Real) => Real;
  passes: Pass[];
}

export function chaos(
  context: SamplerContext,
  order: number,
  draws: number,
  fit: keyof typeof TRAINING,
): Chaos {
  const { dim, shape, target } = context;
  const { count, write } = target.residuals!;
  const indices = multiIndices(dim, order);
  const terms = indices.length;
  const degrees = matrix(table(indices.flat()), dim);
  const means = table(priorOf(target).mean);
  const [from, to] = TRAINING[fit].map((share) => Math.ceil(share * shape.warmup));
  const moments = fit === "ensemble" ? runningMoments(context) : undefined;
  const fits = context.buffers.state.records(shape.ensembles, {
    basis: terms * draws,
    residuals: count * draws,
    coefficients: terms * count,
    fitted: 1,
  });
  const grams = context.buffers.work.records(shape.ensembles, { factor: terms * terms });

  /** The polynomials' variable is (x − centre)/scale. */
  function frameOf(ensemble: Int) {
    if (!moments) return { centre: means, scale: means.map(() => real(1)) };
    const { mean, variance } = moments.of(ensemble);
    return { centre: mean, scale: variance.map((value) => value.sqrt().mul(2).max(1e-4)) };
  }

  /** Gives each term at u, without its factor in coordinate `skipped`. */
  function termsAt(u: Vector, skipped: Int | number): (t: Int) => Real {
    const factors = local(dim * (order + 1));
    forEach(dim, (i) =>
      hermite(u.at(i), order).forEach((value, k) =>
        factors.set(i.mul(order + 1).add(k), i.eq(skipped).select(1, value)),
      ),
    );
    return (t) => {
      const product = variable(real(1));
      loop(dim, (i) =>
        product.update((value) => value.mul(factors.at(i.mul(order + 1).add(degrees.at(t, i).toInt())))),
      );
      return product.get();
    };
  }

  // The solves are spread over walkers and iterations, so that warm-up's progress is theirs too.
  const each = Math.ceil(draws / (Math.max(1, to - from) * shape.walkers));
  const train = context.kernels.perWalker("train", "all", (walker, pass) => {
    const own = fits(walker.ensemble);
    const { centre, scale } = frameOf(walker.ensemble);
    const first = pass.iteration[0].sub(from).mul(shape.walkers).add(walker.index).mul(each);
    const random = walker.random(pass, TRAINING_STREAM);
    const end = first.add(each).min(draws);
    loop([first, end], (k) => {
      const u = random.at(k).normals(dim);
      const r = local(count);
      const { valid } = checked(() => (write(centre.add(u.times(scale)).stored(), r), r.squaredNorm()));
      const term = termsAt(u, -1);
      when(valid, () => {
        forEach(terms, (t) => own.basis.set(t.mul(draws).add(k), term(t)));
        forEach(count, (m) => own.residuals.set(m.mul(draws).add(k), r.at(m)));
      });
    });
    walker.status.increment(STATUS.evaluations, end.sub(first).max(0).toReal());
  });

  const basisOf = (ensemble: Int) => matrix(fits(ensemble).basis, draws);
  const gram = context.kernels.perEnsemble(
    "normal equations",
    (ensemble, _, i) => {
      const basis = basisOf(ensemble);
      forEach(i.add(1), (j) =>
        grams(ensemble).factor.set(
          i.mul(terms).add(j),
          basis
            .row(i)
            .dot(basis.row(j))
            .mul(i.eq(j).select(1 + RIDGE, 1)),
        ),
      );
    },
    terms,
  );
  const factorise = context.kernels.perEnsemble("factorise", (ensemble) =>
    fits(ensemble).fitted.set(0, cholesky(grams(ensemble).factor, terms).select(1, 0)),
  );
  const solve = context.kernels.perEnsemble(
    "fit",
    (ensemble, _, m) => {
      const own = fits(ensemble);
      const l = matrix(grams(ensemble).factor, terms);
      when(own.fitted.at(0).eq(1), () => {
        const column = solveLowerTransposed(
          l,
          solveLower(l, basisOf(ensemble).times(own.residuals.row(m, draws))),
        );
        forEach(terms, (t) => own.coefficients.set(t.mul(count).add(m), column.at(t)));
      });
    },
    count,
  );

  return {
    coefficients: (ensemble) => fits(ensemble).coefficients,
    along(ensemble, x, n) {
      const own = fits(ensemble);
      const { centre, scale } = frameOf(ensemble);
      // Along one coordinate the surrogate is a short polynomial, so its terms are gathered once.
      const line = local((order + 1) * count);
      const term = termsAt(
        x.sub(centre).map((value, i) => value.div(scale.at(i))),
        n,
      );
      const weights = vector(terms, term).stored();
      line.fill(0);
      when(own.fitted.at(0).eq(1), () =>
        forEach(count, (m) =>
          loop(terms, (t) =>
            line.increment(
              degrees.at(t, n).toInt().mul(count).add(m),
              weights.at(t).mul(own.coefficients.at(t.mul(count).add(m))),
            ),
          ),
        ),
      );
      return (value) => {
        const factors = hermite(value.add(means.at(n)).sub(centre.at(n)).div(scale.at(n)), order);
        const r = factors
          .map((factor, k): Vector => line.row(k, count).scale(factor))
          .reduce((a, b) => a.add(b));
        return value.square().mul(own.fitted.at(0)).sub(r.squaredNorm()).mul(0.5);
      };
    },
    passes:
      to > from
        ? [
            ...(moments ? [moments.over(Math.floor(ANNEALED_BY * shape.warmup), from)] : []),
            { kernel: train, runs: span(from, to) },
            ...[gram, factorise, solve].map((kernel) => ({ kernel, runs: span(to - 1, to) })),
          ]
        : [],
  };
}
