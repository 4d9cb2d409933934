/**
 * This module implements the local covariance C(q) = ZZᵀ of the resting walkers, whose weights ω fall with distance
 * from q.
 */
import { param, type ValuesOf } from "../../entries/params.ts";
import {
  bool,
  forEach,
  forEachCell,
  largest,
  local,
  matrix,
  Matrix,
  type Bool,
  type Int,
  type Real,
  type Store,
  type Vector,
} from "../../kernel/index.ts";
import { deviations, factorGram, meanOf, solveLower, solveLowerTransposed } from "../../kernel/lib/linalg.ts";
import type { Fields } from "../../kernel/lang/arena.ts";
import type { Preconditioner } from "../hamiltonian/leapfrog.ts";
import type { SamplerContext } from "../core/context.ts";
import { extend, type Traits } from "../core/traits.ts";
import { BLEND, DYNAMICS, GROUPS, quasiNewton } from "./underdamped.ts";

/** Every step goes through all the neighbours several times, so a large ensemble lends only this many. */
const MAX_NEIGHBOURS = 128;

export const LOCAL_PARAMS = {
  ...DYNAMICS,
  mu: BLEND,
  lambda: param.real("Locality λ", { min: 0, max: 1e4, default: 1, log: true }),
  metric: param.choice("Distance by", ["covariance", "identity"]),
  coordinates: param.integer("Distance in the first", {
    min: 1,
    max: 16,
    default: ({ dim }) => Math.min(dim, 4),
  }),
  groups: GROUPS,
};

export type LocalParams = ValuesOf<typeof LOCAL_PARAMS>;

export const validateLocal = ({ coordinates }: LocalParams, dim: number) =>
  coordinates > dim ? `coordinates is ${coordinates}, but the target has only ${dim}. Lower it.` : undefined;

export const localTraits = (params: LocalParams): Traits =>
  extend(quasiNewton(params, params.metric === "covariance" ? params.coordinates + 1 : 2, 24), {
    requirements: { maxUsefulWalkers: 64 },
  });

/** Gives Z, for `points` as rows and the roots of their weights. */
export const weightedRoot = (points: Matrix, roots: Vector): Preconditioner => ({
  size: points.rows,
  times(b) {
    const centre = b.dot(roots);
    return points.transposed().times(roots.times(b.sub(roots.scale(centre))).stored());
  },
  transposeTimes(g) {
    const projections = points.times(g).stored();
    const centre = projections.dot(roots.times(roots));
    return projections.map((t, k) => t.sub(centre).mul(roots.at(k)));
  },
});

/** This is one ensemble's resting walkers. Distances are Euclidean between features u, so ω_k ∝ exp(−½|u_k − u|²). */
export class Neighbours {
  /** The points are centred, and stored as rows. */
  readonly points: Matrix;
  readonly features: Matrix;
  private readonly l: Matrix;

  constructor(
    private readonly summary: Fields<"mean" | "points" | "features" | "factor" | "collapsed">,
    private readonly params: Pick<LocalParams, "lambda" | "coordinates">,
  ) {
    this.points = matrix(summary.points, summary.mean.length);
    this.features = matrix(summary.features, params.coordinates);
    this.l = matrix(summary.factor, params.coordinates);
  }

  get sound(): Bool {
    return this.summary.collapsed.at(0).eq(0);
  }

  /** Says how the features change with a displacement. */
  change(displacement: Vector): Store {
    return solveLower(this.l, displacement.slice(0, this.l.rows).scale(Math.sqrt(this.params.lambda)));
  }

  featuresOf(q: Vector): Store {
    return this.change(q.sub(this.summary.mean));
  }

  /** Turns a gradient with respect to the features into one with respect to q. */
  pullBack(gradient: Vector): Vector {
    const leading = solveLowerTransposed(this.l, gradient.scale(Math.sqrt(this.params.lambda)));
    return this.summary.mean.map((_, i) =>
      i.lt(leading.length).select(leading.at(i.min(leading.length - 1)), 0),
    );
  }

  /** The weight is known only up to a constant. */
  logWeight(k: Int, u: Vector): Real {
    return this.features.row(k).sub(u).squaredNorm().mul(-0.5);
  }

  /** Writes √ω at features u, and returns the log of the constant that normalises the weights. */
  weigh(u: Vector, roots: Store): Real {
    forEach(roots.length, (k) => roots.set(k, this.logWeight(k, u)));
    const nearest = largest(roots.length, (k) => roots.at(k));
    roots.assign(roots.map((log) => log.sub(nearest).mul(0.5).max(-40).exp()));
    const total = roots.squaredNorm();
    roots.assign(roots.scale(total.sqrt().div(total)));
    return nearest.add(total.log());
  }

  /** Gives the weighted mean of the features. */
  centre(roots: Vector): Store {
    return this.features.transposed().times(roots.times(roots)).stored();
  }
}

export function neighbourhood(context: SamplerContext, params: LocalParams) {
  const { dim, shape } = context;
  const m = params.coordinates;
  const count = Math.min(context.kernels.restingCount, MAX_NEIGHBOURS);
  const summaries = context.buffers.work.records(shape.ensembles, {
    mean: dim,
    points: count * dim,
    features: count * m,
    factor: m * m,
    collapsed: 1,
  });
  const of = (ensemble: Int) => new Neighbours(summaries(ensemble), params);

  const prepare = context.kernels.perEnsemble("neighbours", (ensemble, pass) => {
    const { mean, points, features, factor, collapsed } = summaries(ensemble);
    const positions = context.kernels.resting(ensemble, pass).part(count).points();
    meanOf(positions, mean);
    forEachCell(count, dim, (k, i, flat) => points.set(flat, positions.at(k, i).sub(mean.at(i))));
    const sound =
      params.metric === "covariance"
        ? factorGram(deviations(new Matrix(count, m, positions.at), mean), factor)
        : bool(true);
    collapsed.set(0, sound.select(0, 1));
    // The identity also stands in for a factor that has failed, so that nothing is divided by zero.
    const kept = params.metric === "covariance" ? sound : bool(false);
    forEachCell(m, m, (i, j, flat) => factor.set(flat, kept.select(factor.at(flat), i.eq(j).select(1, 0))));
    const own = of(ensemble);
    forEach(count, (k) => features.row(k, m).assign(own.change(own.points.row(k))));
  });
  return {
    /** `underdamped` needs to know this, apart from the flow. */
    dynamics: { size: dim + count, speed: Math.sqrt(1 + params.mu), prepare },
    of,
    roots: () => local(count),
  };
}
