/** The local covariance C(q) = ZZᵀ of the resting walkers, whose weights ω fall with distance from q. */
import { param, type ValuesOf } from "../../entries/params.ts";
import {
  Matrix,
  bool,
  forEach,
  forEachCell,
  largest,
  local,
  matrix,
  type Bool,
  type Int,
  type Real,
  type Store,
  type Vector,
} from "../../kernel/index.ts";
import { deviations, factorGram, meanOf, solveLower, solveLowerTransposed } from "../../kernel/linalg.ts";
import type { Fields } from "../../kernel/records.ts";
import type { Preconditioner } from "../hamiltonian/leapfrog.ts";
import type { Population } from "../population.ts";
import type { Traits } from "../sampler.ts";
import { BLEND, DYNAMICS, GROUPS, quasiNewton } from "./underdamped.ts";

/** Every step goes through all the neighbours several times, so a large ensemble lends only this many. */
const MOST_NEIGHBOURS = 128;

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

export const localTraits = (params: LocalParams, dim: number): Traits => ({
  ...quasiNewton(params, params.metric === "covariance" ? params.coordinates + 1 : 2, 24),
  enoughWalkers: 64,
  conflict:
    params.coordinates > dim
      ? `coordinates is ${params.coordinates}, but the target has only ${dim}. Lower it.`
      : undefined,
});

/** Z, for `points` as rows and the roots of their weights. */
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

/** One ensemble's resting walkers. Distances are Euclidean between features u, so ω_k ∝ exp(−½|u_k − u|²). */
export class Neighbours {
  /** Centred, as rows. */
  readonly points: Matrix;
  readonly features: Matrix;
  private readonly l: Matrix;

  constructor(
    private readonly digest: Fields<"mean" | "points" | "features" | "factor" | "collapsed">,
    private readonly params: Pick<LocalParams, "lambda" | "coordinates">,
  ) {
    this.points = matrix(digest.points, digest.mean.length);
    this.features = matrix(digest.features, params.coordinates);
    this.l = matrix(digest.factor, params.coordinates);
  }

  get sound(): Bool {
    return this.digest.collapsed.at(0).eq(0);
  }

  /** How the features change with a displacement. */
  change(displacement: Vector): Store {
    return solveLower(this.l, displacement.slice(0, this.l.rows).scale(Math.sqrt(this.params.lambda)));
  }

  featuresOf(q: Vector): Store {
    return this.change(q.sub(this.digest.mean));
  }

  /** A gradient with respect to the features, as one with respect to q. */
  pullBack(gradient: Vector): Vector {
    const leading = solveLowerTransposed(this.l, gradient.scale(Math.sqrt(this.params.lambda)));
    return this.digest.mean.map((_, i) =>
      i.lt(leading.length).select(leading.at(i.min(leading.length - 1)), 0),
    );
  }

  /** Up to a constant. */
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

  /** The weighted mean of the features. */
  centre(roots: Vector): Store {
    return this.features.transposed().times(roots.times(roots)).stored();
  }
}

export function neighbourhood(population: Population, params: LocalParams) {
  const { dim, shape } = population;
  const m = params.coordinates;
  const count = Math.min(population.restingCount, MOST_NEIGHBOURS);
  const digests = population.work.records(shape.ensembles, {
    mean: dim,
    points: count * dim,
    features: count * m,
    factor: m * m,
    collapsed: 1,
  });
  const of = (ensemble: Int) => new Neighbours(digests(ensemble), params);

  const prepare = population.perEnsemble("neighbours", (ensemble, pass) => {
    const { mean, points, features, factor, collapsed } = digests(ensemble);
    const positions = population.resting(ensemble, pass).part(count).points();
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
    /** What `underdamped` needs to know, apart from the flow. */
    dynamics: { size: dim + count, speed: Math.sqrt(1 + params.mu), prepare },
    of,
    roots: () => local(count),
  };
}
