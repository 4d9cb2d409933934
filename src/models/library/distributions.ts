/** This module lists the distributions that a program can use. */
import {
  accumulated,
  container,
  copied,
  expecting,
  isScalar,
  realAt,
  scalar,
  stored,
  type Value,
} from "../value.ts";
import { product, squareSize } from "./algebra.ts";
import { CATEGORICAL } from "./categorical.ts";
import type { Distribution } from "./density.ts";
import { gaussianDlm } from "./kalman.ts";
import { MULTIVARIATE } from "./multivariate.ts";
import { binary } from "./operators.ts";
import { poissonBinomial } from "./poisson-binomial.ts";
import { UNIVARIATE, vectorised } from "./univariate.ts";
import { fullWiener, wienerWithVaryingDrift } from "./wiener.ts";

export type { Sink } from "./density.ts";
export { truncate } from "./tails.ts";

/** Gives the terms as one number, which is −∞ outside the support. */
export const logDensityOf = (distribution: Distribution, args: Value[]) =>
  accumulated((add) =>
    distribution.write(args, {
      add,
      confine: (inside) => add(inside.select(0, -Infinity)),
      proportional: false,
    }),
  );

export function linearPredictor([x, alpha, beta]: Value[]): Value {
  const slope = product(x, beta);
  return binary("+", alpha, isScalar(slope) ? scalar(slope.at([])) : slope);
}

/** Makes a family whose parameter at `place` among the arguments is alpha + x * beta. */
function generalisedLinear(family: string, place = 1): Distribution {
  const distribution = vectorised(family, UNIVARIATE[family]);
  return {
    ...distribution,
    arity: distribution.arity + 2,
    write: (args, sink) =>
      distribution.write(args.toSpliced(place, 3, linearPredictor(args.slice(place))), sink),
  };
}

/** Stan's last argument of seven or of nine is a precision for the derivatives, of which we have no need. */
const wiener: Distribution = {
  arity: 5,
  longer: [6, 7, 8, 9],
  discrete: false,
  write(args, sink) {
    const family =
      args.length > 7 ? fullWiener : args.length > 5 ? wienerWithVaryingDrift : UNIVARIATE.wiener;
    const { arity, write } = vectorised("wiener", family);
    write(args.slice(0, arity), sink);
  },
};

/** The correlations are LKJ, and the standard deviations lognormal. As in Stan, there is no Jacobian. */
const lkjCovariance: Distribution = {
  arity: 4,
  discrete: false,
  write([outcome, mu, sigma, eta], sink) {
    const y = stored(expecting("matrix", outcome, "The outcome of lkj_cov"));
    const scales = copied(container("vector", [squareSize(y)], (i) => realAt(y, i, i).sqrt()));
    const correlations = container("matrix", y.dims, (i, j) =>
      realAt(y, i, j).div(realAt(scales, i).mul(realAt(scales, j))),
    );
    DISTRIBUTIONS.get("lognormal")!.write([scales, mu, sigma], sink);
    MULTIVARIATE.lkj_corr.write([correlations, eta], sink);
  },
};

export const DISTRIBUTIONS = new Map<string, Distribution>([
  ...Object.entries(UNIVARIATE).map(([name, family]) => [name, vectorised(name, family)] as const),
  ...Object.entries({ ...CATEGORICAL, ...MULTIVARIATE }),
  ["binomial_logit_glm", generalisedLinear("binomial_logit", 2)],
  ["wiener", wiener],
  ["lkj_cov", lkjCovariance],
  ["gaussian_dlm_obs", gaussianDlm],
  ["poisson_binomial", poissonBinomial],
  ["normal_id_glm", generalisedLinear("normal")],
  ...["bernoulli_logit", "poisson_log", "neg_binomial_2_log"].map(
    (family) => [`${family}_glm`, generalisedLinear(family)] as const,
  ),
]);

/** Gives the distribution that a name such as normal_lpdf calls, and whether it may leave out constants. */
export function densityCalled(
  name: string,
): { distribution: Distribution; proportional: boolean } | undefined {
  const [, family, unnormalised, kind] = /^(.+)_l(u?)p([dm])f$/.exec(name) ?? [];
  const distribution = DISTRIBUTIONS.get(family);
  return distribution?.discrete === (kind === "m")
    ? { distribution, proportional: unnormalised === "u" }
    : undefined;
}
