/** This module holds the covariance functions of Gaussian processes. */
import type { Real } from "../../kernel/index.ts";
import { part } from "../indexing.ts";
import { lowering } from "../lowering.ts";
import {
  container,
  eachIndex,
  elementwise,
  expecting,
  isScalar,
  realAt,
  stored,
  sumOf,
  type Kind,
  type Value,
} from "../value.ts";
import { dot, squaredDistance } from "./algebra.ts";
import { of, type Functions } from "./overload.ts";
import { inverse } from "./special.ts";

type Kernel = (a: Value, b: Value) => Real;

/** Gives the overloads for one set of places, and for two. */
function covariance(parameters: Kind[], kernelOf: (...params: Value[]) => Kernel) {
  const between = (first: Value, second: Value, params: Value[]) => {
    const kernel = kernelOf(...params);
    return container("matrix", [first.dims[0], second.dims[0]], (i, j) =>
      kernel(part(first, i), part(second, j)),
    );
  };
  return [
    of(["container", ...parameters], (places, ...params) => {
      const x = stored(places);
      return between(x, x, params);
    }),
    of(["container", "container", ...parameters], (x, y, ...params) => between(stored(x), stored(y), params)),
  ];
}

function positive(given: Value, what: string): Value {
  const x = stored(given);
  eachIndex(x.dims, (index) =>
    lowering().require(realAt(x, ...index).gt(0), `The ${what} of a covariance function must be positive.`),
  );
  return x;
}

/** The root has no derivative at 0, where a place meets itself. */
const rootOf = (square: Real) => square.gt(0).select(square.gt(0).select(square, 1).sqrt(), 0);

/** `shape` takes the square of the distance in length scales, of which each dimension may have its own. */
const stationary = (shape: (square: Real) => Real) =>
  covariance(["real", "any"], (sigma, lengths) => {
    const height = realAt(positive(sigma, "magnitude")).square();
    const scales = positive(lengths, "length scale");
    if (isScalar(scales)) {
      const rate = inverse(realAt(scales).square());
      return (a, b) => shape(squaredDistance(a, b).mul(rate)).mul(height);
    }
    const term = (x: Real, y: Real, scale: Real) => x.sub(y).div(scale).square();
    return (a, b) => {
      const parts = [expecting("vector", a, "A place with several length scales"), b, scales];
      return shape(sumOf(elementwise(parts, "The places and the length scales", term))).mul(height);
    };
  });

const matern = (order: number, polynomial: (r: Real) => Real) =>
  stationary((square) => {
    const r = rootOf(square.mul(order));
    return polynomial(r).mul(r.neg().exp());
  });

const squaredExponential = stationary((square) => square.mul(-0.5).exp());

export const COVARIANCES: Functions = {
  gp_exp_quad_cov: squaredExponential,
  cov_exp_quad: squaredExponential,
  gp_exponential_cov: stationary((square) => rootOf(square).neg().exp()),
  gp_matern32_cov: matern(3, (r) => r.add(1)),
  gp_matern52_cov: matern(5, (r) => r.square().div(3).add(r).add(1)),
  gp_dot_prod_cov: covariance(["real"], (sigma) => {
    lowering().require(realAt(sigma).ge(0), "The sigma of gp_dot_prod_cov must be 0 or more.");
    return (a, b) => dot(a, b).add(realAt(sigma).square());
  }),
  gp_periodic_cov: covariance(["real", "real", "real"], (...params) => {
    const [sigma, scale, period] = ["magnitude", "length scale", "period"].map((what, k) =>
      realAt(positive(params[k], what)),
    );
    return (a, b) =>
      rootOf(squaredDistance(a, b))
        .mul(Math.PI)
        .div(period)
        .sin()
        .div(scale)
        .square()
        .mul(-2)
        .exp()
        .mul(sigma.square());
  }),
};
