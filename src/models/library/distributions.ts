/** This module lists the distributions that a program can use. */
import { accumulated, isScalar, scalar, type Value } from "../value.ts";
import { product } from "./algebra.ts";
import { CATEGORICAL } from "./categorical.ts";
import type { Distribution } from "./density.ts";
import { gaussianDlm } from "./kalman.ts";
import { MULTIVARIATE } from "./multivariate.ts";
import { binary } from "./operators.ts";
import { poissonBinomial } from "./poisson-binomial.ts";
import { UNIVARIATE, vectorised } from "./univariate.ts";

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

/** Makes a family whose parameter at `place` among the arguments is alpha + x * beta. */
function generalisedLinear(family: string, place = 1): Distribution {
  const distribution = vectorised(family, UNIVARIATE[family]);
  return {
    ...distribution,
    arity: distribution.arity + 2,
    write(args, sink) {
      const [x, alpha, beta] = args.slice(place);
      const slope = product(x, beta);
      distribution.write(
        args.toSpliced(place, 3, binary("+", alpha, isScalar(slope) ? scalar(slope.at([])) : slope)),
        sink,
      );
    },
  };
}

export const DISTRIBUTIONS = new Map<string, Distribution>([
  ...Object.entries(UNIVARIATE).map(([name, family]) => [name, vectorised(name, family)] as const),
  ...Object.entries({ ...CATEGORICAL, ...MULTIVARIATE }),
  ["binomial_logit_glm", generalisedLinear("binomial_logit", 2)],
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
