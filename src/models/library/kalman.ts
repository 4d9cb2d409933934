/** This module holds the Gaussian dynamic linear model, whose states are integrated out by Kalman's filter. */
import { part } from "../indexing.ts";
import {
  container,
  copied,
  copyInto,
  each,
  expecting,
  realAt,
  sameShape,
  stored,
  sumOf,
  type Value,
} from "../value.ts";
import { cholesky, forwardSolve, product, transposed, working } from "./algebra.ts";
import { checkDomain, type Distribution } from "./density.ts";
import { NOT_NEGATIVE } from "./family.ts";
import { binary } from "./operators.ts";
import { covariance, having, symmetric } from "./properties.ts";
import { logDiagonal } from "./solvers.ts";
import { LOG_ROOT_TWO_PI } from "./special.ts";

const named = (name: string) => `The ${name} of gaussian_dlm_obs`;
const matrix = (x: Value, name: string) => stored(expecting("matrix", x, named(name)));

/** A vector stands for a diagonal matrix. */
function observationNoise(given: Value): Value {
  if (given.base === "matrix") return having(symmetric, matrix(given, "V"), named("V"));
  const v = stored(expecting("vector", given, named("V")));
  each(v.dims[0], (i) => checkDomain(realAt(v, i), NOT_NEGATIVE, named("V")));
  return container("matrix", [v.dims[0], v.dims[0]], (i, j) => i.eq(j).select(realAt(v, i), 0));
}

/** Each column of y is normal about Fᵀθ with covariance V, and each θ about G times the last with covariance W. */
export const gaussianDlm: Distribution = {
  arity: 7,
  discrete: false,
  write([y, design, evolution, v, w, m0, c0], sink) {
    const observations = transposed(matrix(y, "outcome"));
    const F = matrix(design, "F");
    const G = matrix(evolution, "G");
    const V = observationNoise(v);
    const W = having(symmetric, matrix(w, "W"), named("W"));
    const mean = working(expecting("vector", m0, named("m0")));
    const spread = working(having(covariance, matrix(c0, "C0"), named("C0")));
    sameShape(G, spread, "G and C0");
    each(observations.dims[0], (t) => {
      const prior = copied(product(G, mean));
      const R = copied(binary("+", product(product(G, spread), transposed(G)), W));
      const cross = copied(product(transposed(F), R));
      const factor = cholesky(copied(binary("+", product(cross, F), V)));
      const white = forwardSolve(
        factor,
        binary("-", transposed(part(observations, t)), product(transposed(F), prior)),
      );
      const gain = transposed(forwardSolve(factor, cross));
      copyInto(mean, binary("+", prior, product(gain, white)));
      copyInto(spread, binary("-", R, product(gain, transposed(gain))));
      sink.add(
        sumOf(white, (z) => z.square().mul(0.5).add(LOG_ROOT_TWO_PI))
          .add(logDiagonal(factor))
          .neg(),
      );
    });
  },
};
