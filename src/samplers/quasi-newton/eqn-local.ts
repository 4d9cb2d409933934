import { REFERENCES } from "../../entries/references.ts";
import {
  bool,
  local,
  loopWhile,
  matrix,
  Matrix,
  variable,
  vector,
  type Real,
  type Store,
  type Vector,
} from "../../kernel/index.ts";
import { cholesky, logDeterminant, secondMomentOf } from "../../kernel/lib/linalg.ts";
import { blended } from "../hamiltonian/leapfrog.ts";
import type { Candidate } from "../core/metropolis.ts";
import { defineSampler } from "../core/sampler.ts";
import { OUTCOME } from "../core/status.ts";
import {
  LOCAL_PARAMS,
  localTraits,
  neighbourhood,
  validateLocal,
  weightedRoot,
  type Neighbours,
} from "./neighbours.ts";
import { underdamped, type Flow } from "./underdamped.ts";

const MAX_ITERATIONS = 40;
/** These say when a solve has converged, and when two agree. They are squared, and relative to the size of the features. */
const TOLERANCE = { converged: 1e-10, same: 1e-6 };

const isNear = (u: Vector, other: Vector, tolerance: number) =>
  u.sub(other).squaredNorm().lt(u.squaredNorm().add(1).mul(tolerance));

/** Gives the derivatives of Z b in the features, at the weights whose roots are given. */
export function derivativesOf(neighbours: Neighbours, roots: Vector) {
  const { features } = neighbours;
  const centre = neighbours.centre(roots);
  const e = new Matrix(features.rows, features.columns, (k, i) => features.at(k, i).sub(centre.at(i)));
  const distances = vector(e.rows, (k) => e.row(k).squaredNorm()).stored();
  const typical = distances.dot(roots.times(roots));
  return {
    /** Gives the divergence of each column of Z. */
    divergence: distances.map((distance, k) => distance.mul(0.5).sub(typical).mul(roots.at(k))),
    /** Gives the Jacobian, which is symmetric. */
    jacobian(b: Vector): Store {
      const pull = b.dot(roots);
      const c = roots
        .times(b.scale(0.5).sub(roots.scale(pull)))
        .scale(e.rows)
        .stored();
      const result = local(e.columns ** 2);
      secondMomentOf(new Matrix(e.rows, e.columns, (k, i) => e.at(k, i).mul(c.at(k))), e, result);
      return result;
    },
  };
}

/** The flow has B = [I, √μ Z(q)] and momentum (a, b). The implicit half step is solved in the features alone. */
export function localFlow(neighbours: Neighbours, roots: Store, candidate: Candidate, mu: number): Flow {
  const dim = neighbours.points.columns;
  const m = neighbours.features.columns;
  const preconditioner = blended(dim, weightedRoot(neighbours.points, roots), mu);
  neighbours.weigh(neighbours.featuresOf(candidate.x), roots);

  /** Gives the features of q + τ B(·) p at its fixed point, where the weights are then left. */
  function midpoint(q: Vector, p: Vector, tau: Real): Store {
    const middle = neighbours.featuresOf(q);
    const origin = middle.add(neighbours.change(p).scale(tau)).stored();
    const moving = variable(bool(true));
    loopWhile(
      MAX_ITERATIONS,
      () => moving.get(),
      () => {
        neighbours.weigh(middle, roots);
        const pull = weightedRoot(neighbours.features, roots).times(p.slice(dim, roots.length));
        const next = origin.add(pull.scale(tau.mul(Math.sqrt(mu)))).stored();
        moving.set(isNear(next, middle, TOLERANCE.converged).not());
        middle.assign(next);
      },
    );
    candidate.require(moving.get().not(), OUTCOME.rejected);
    return middle;
  }

  return {
    b: preconditioner,
    drift(q, p, h, refresh) {
      const tau = h.mul(0.5);
      const b = p.slice(dim, roots.length);
      const reach = tau.mul(Math.sqrt(mu));
      const middle = midpoint(q, p, tau);
      const { divergence, jacobian } = derivativesOf(neighbours, roots);
      const logVolume = (scale: Real) => {
        const stretch = jacobian(b);
        stretch.assign(
          stretch.map((value, flat) =>
            value.mul(scale).add(
              flat
                .mod(m + 1)
                .eq(0)
                .select(1, 0),
            ),
          ),
        );
        // The reversed step meets the same two matrices, so this refusal keeps detailed balance.
        const definite = cholesky(stretch, m);
        candidate.require(definite, OUTCOME.rejected);
        return logDeterminant(
          matrix(
            stretch.map((value) => definite.select(value, 1)),
            m,
          ),
        ).mul(2);
      };

      const before = logVolume(reach.neg());
      const travel = p.stored();
      b.accumulate(divergence.scale(reach));
      refresh();
      b.accumulate(divergence.scale(reach));
      const after = logVolume(reach);
      travel.accumulate(p);
      q.accumulate(preconditioner.times(travel).scale(tau));

      candidate.require(isNear(middle, midpoint(q, p, tau.neg()), TOLERANCE.same), OUTCOME.rejected);
      neighbours.weigh(neighbours.featuresOf(q), roots);
      return after.sub(before);
    },
  };
}

export const eqnLocal = defineSampler({
  id: "eqn-local",
  name: "EQN, local",
  family: "Ensemble quasi-Newton",
  formula: String.raw`BB^\top = I + \mu\, C(q),\quad \omega_k \propto e^{-\frac\lambda2 \|q_k - q\|^2}`,
  about:
    "The covariance is that of the nearby walkers, so it follows a curved ridge and tells modes apart. A matrix that changes along the path needs an implicit step, and determinants in the test.",
  references: [REFERENCES.matthews2018],
  params: LOCAL_PARAMS,
  traits: localTraits,
  validate: validateLocal,

  build(params, context) {
    const { dynamics, of, roots } = neighbourhood(context, params);
    return {
      passes: underdamped(context, params, {
        ...dynamics,
        flow({ walker, candidate }) {
          const neighbours = of(walker.ensemble);
          candidate.require(neighbours.sound, OUTCOME.collapsed);
          return localFlow(neighbours, roots(), candidate, params.mu);
        },
      }),
    };
  },
});
