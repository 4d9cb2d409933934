/** This module holds the `_rng` functions that take or give vectors and matrices, and lists them with the others. */
import { int, real, unchecked, variable, when, type Int, type Real } from "../../kernel/index.ts";
import { part } from "../indexing.ts";
import { fail, lowering, type Size } from "../lowering.ts";
import {
  RANKS,
  allocated,
  constantSize,
  container,
  copied,
  copyInto,
  each,
  elementwise,
  expecting,
  realAt,
  sameSize,
  scalar,
  stored,
  sumOf,
  sumOver,
  typeName,
  type Kind,
  type Value,
} from "../value.ts";
import {
  cholesky,
  cumulativeSum,
  logSoftmax,
  product,
  squareSize,
  transposed,
  upTo,
  zeros,
} from "./algebra.ts";
import {
  COUNT,
  FINITE,
  NON_NEGATIVE,
  POSITIVE,
  PROBABILITY,
  UNIVARIATE_RNGS,
  checkDomain,
  type Domain,
} from "./rng-univariate.ts";
import {
  binomial,
  chiSquare,
  logOfGamma,
  logistic,
  logitOfBeta,
  normal,
  studentScale,
  uniform,
} from "./rng-variates.ts";

/** Float32 cannot keep a sum closer to 1 than this. */
const SIMPLEX_SLACK = 1e-4;

/** Computes each element once, and in order, as a draw must be. */
function filled(base: Value["base"], size: Size, element: (i: Int) => Real): Value {
  const result = allocated({ base, dims: [size] });
  each(size, (i) => result.set!([i], element(i)));
  return result;
}

const eachBackwards = (size: Size, body: (i: Int) => void) => each(size, (i) => body(size.n.sub(1).sub(i)));

function numberIn(domain: Domain, value: Value, what: string): Real {
  checkDomain(realAt(value), domain, what);
  return realAt(value);
}

function vectorIn(domain: Domain, value: Value, what: string): Value {
  const x = stored(expecting("vector", value, what));
  each(x.dims[0], (i) => checkDomain(realAt(x, i), domain, what));
  return x;
}

function simplex(value: Value, what: string): Value {
  const theta = vectorIn(NON_NEGATIVE, value, what);
  lowering().require(sumOf(theta).sub(1).abs().lt(SIMPLEX_SLACK), `${what} must be a simplex.`);
  return theta;
}

function softmax(logWeights: Value): Value {
  const logs = logSoftmax(logWeights);
  return filled("vector", logs.dims[0], (i) => realAt(logs, i).exp());
}

/** Gives a place from 0, with chances in proportion to the weights. Rounding never picks a weight of zero. */
function categorical(weights: Value): Int {
  const rest = variable(uniform().mul(sumOf(weights)));
  const place = variable(int(0));
  each(weights.dims[0], (k) => {
    const weight = realAt(weights, k);
    when(rest.get().gt(0).and(weight.gt(0)), () => place.set(k));
    rest.set(rest.get().sub(weight));
  });
  return place.get();
}

/** Each count is binomial, given those after it. */
function multinomial(weights: Value, trials: Value, name: string): Value {
  const left = variable(numberIn(COUNT, trials, `The N of ${name}`));
  const totals = cumulativeSum(weights);
  const counts = allocated({ base: "int", dims: weights.dims });
  eachBackwards(weights.dims[0], (k) => {
    const total = realAt(totals, k);
    const count = binomial(left.get(), realAt(weights, k).div(total.gt(0).select(total, 1)).min(1));
    counts.set!([k], count);
    left.set(left.get().sub(count));
  });
  return counts;
}

function dirichlet(value: Value, name: string): Value {
  const alpha = vectorIn(POSITIVE, value, `The alpha of ${name}`);
  return softmax(filled("vector", alpha.dims[0], (k) => logOfGamma(realAt(alpha, k))));
}

function ordinal(name: string, noise: () => Real): Generator {
  return of(["real", "vector"], (eta, cutpoints) => {
    const cuts = vectorIn(FINITE, cutpoints, `The cutpoints of ${name}`);
    each(cuts.dims[0], (k) =>
      lowering().require(
        k.eq(0).or(realAt(cuts, k.sub(1).max(0)).lt(realAt(cuts, k))),
        `The cutpoints of ${name} must be in increasing order.`,
      ),
    );
    const latent = numberIn(FINITE, eta, `The eta of ${name}`).add(noise());
    return scalar(
      sumOf(cuts, (cut) => cut.lt(latent).select(1, 0))
        .toInt()
        .add(1),
    );
  });
}

/** Draws one vector for a vector, and an array of them for an array. */
function perVector(value: Value, what: string, draw: (x: Value) => Value): Value {
  if (RANKS[value.base] !== 1 || value.dims.length > 2)
    fail(`${what} must be a vector or an array of vectors, not ${typeName(value)}.`);
  if (value.dims.length === 1) return draw(value);
  const result = allocated({ base: "vector", dims: value.dims });
  each(value.dims[0], (i) => copyInto(part(result, i), draw(part(value, i))));
  return result;
}

/** Gives the factor of a matrix, or the matrix itself where it is given as a factor. */
type Factor = (matrix: Value) => Value;
const factorOf: Factor = (matrix) => cholesky(stored(matrix));
const asGiven: Factor = stored;

/** Solves Lᵀ x = z, so that x has the precision L Lᵀ. */
function backSolve(factor: Value, z: Value): Value {
  const [size] = z.dims;
  const x = zeros("vector", z.dims);
  eachBackwards(size, (i) => {
    const known = sumOver(size, (k) => realAt(factor, k, i).mul(realAt(x, k)));
    x.set!(
      [i],
      realAt(z, i)
        .sub(known)
        .div(realAt(factor, i, i)),
    );
  });
  return x;
}

/** `correlate` turns independent standard normals into deviations from the mean. */
function elliptical(name: string, means: Value, factor: Value, correlate: (z: Value) => Value): Value {
  return perVector(means, `The mu of ${name}`, (mean) => {
    const mu = vectorIn(FINITE, mean, `The mu of ${name}`);
    sameSize(squareSize(factor), mu.dims[0], "The matrix and the mean");
    const deviation = correlate(filled("vector", mu.dims[0], normal));
    return filled("vector", mu.dims[0], (i) => realAt(mu, i).add(realAt(deviation, i)));
  });
}

const multiNormal = (name: string, toFactor: Factor, correlate = product) =>
  of(["container", "matrix"], (mu, scale) => {
    const factor = toFactor(scale);
    return elliptical(name, mu, factor, (z) => correlate(factor, z));
  });

const multiStudent = (name: string, toFactor: Factor) =>
  of(["real", "container", "matrix"], (freedom, mu, scale) => {
    const nu = numberIn(POSITIVE, freedom, `The nu of ${name}`);
    const factor = toFactor(scale);
    return elliptical(name, mu, factor, (z) => {
      const stretch = studentScale(nu);
      return elementwise([product(factor, z)], "", (x) => x.mul(stretch));
    });
  });

/** The partial correlations of a C-vine are independent beta variates (Lewandowski, Kurowicka and Joe 2009). */
function lkjFactor(dimension: Value, shape: Value, name: string): Value {
  const size = constantSize(dimension);
  const eta = numberIn(POSITIVE, shape, `The eta of ${name}`);
  const factor = zeros("matrix", [size, size]);
  each(size, (i) => {
    const rest = variable(real(1));
    each(upTo(i, size), (j) => {
      const b = eta.add(size.n.sub(j).sub(2).toReal().mul(0.5));
      const logit = logitOfBeta(b, b);
      const odds = logit.abs().neg().exp();
      const partial = real(1).sub(odds).div(odds.add(1));
      factor.set!([i, j], logit.lt(0).select(partial.neg(), partial).mul(rest.get()));
      rest.set(rest.get().mul(odds.sqrt().mul(2).div(odds.add(1))));
    });
    factor.set!([i, i], rest.get());
  });
  return factor;
}

const squared = (factor: Value) => copied(product(factor, transposed(factor)));

/** Gives Bartlett's lower triangle, whose row i has a chi variate with `freedom(i)` degrees on the diagonal. */
function bartlett(size: Size, freedom: (i: Real) => Real): Value {
  const triangle = zeros("matrix", [size, size]);
  each(size, (i) => {
    each(upTo(i, size), (j) => triangle.set!([i, j], normal()));
    triangle.set!([i, i], chiSquare(freedom(i.toReal())).sqrt());
  });
  return triangle;
}

type WishartFactor = (nu: Real, scale: Value, size: Size) => Value;

const wishartFactor: WishartFactor = (nu, scale, size) =>
  copied(
    product(
      scale,
      bartlett(size, (i) => nu.sub(i)),
    ),
  );

/** With its degrees reversed, the triangle B makes Bᵀ B a standard Wishart matrix, and so L B⁻¹ is the factor wanted. */
const inverseWishartFactor: WishartFactor = (nu, scale, size) => {
  const triangle = bartlett(size, (i) => nu.sub(size.n.toReal()).add(i).add(1));
  const factor = allocated(triangle);
  each(size, (i) => copyInto(part(factor, i), backSolve(triangle, part(scale, i))));
  return factor;
};

function wishart(name: string, draw: WishartFactor, factored: boolean): Generator {
  return of(["real", "matrix"], (freedom, matrix) => {
    const size = squareSize(matrix);
    const nu = numberIn(FINITE, freedom, `The nu of ${name}`);
    lowering().require(nu.gt(size.n.sub(1).toReal()), `The nu of ${name} must be above the size less 1.`);
    return factored ? draw(nu, asGiven(matrix), size) : squared(draw(nu, factorOf(matrix), size));
  });
}

/** Filters forwards, and samples backwards. */
function hiddenStates(logDensities: Value, transitions: Value, start: Value): Value {
  const [states, times] = logDensities.dims;
  const rho = simplex(start, "The rho of hmm_latent_rng");
  const gamma = stored(transitions);
  sameSize(squareSize(gamma), states, "The rows of Gamma and of log_omega");
  sameSize(rho.dims[0], states, "rho and the rows of log_omega");
  each(states, (k) => simplex(part(gamma, k), "Each row of the Gamma of hmm_latent_rng"));
  const filtered = zeros("matrix", [times, states]);
  const predicted = filled("row_vector", states, (k) => realAt(rho, k));
  each(times, (t) => {
    const now = part(filtered, t);
    copyInto(
      now,
      softmax(
        filled("vector", states, (k) =>
          realAt(predicted, k)
            .log()
            .add(realAt(logDensities, k, t)),
        ),
      ),
    );
    copyInto(predicted, product(now, gamma));
  });
  const path = allocated({ base: "int", dims: [times] });
  const next = variable(int(0));
  eachBackwards(times, (t) => {
    const last = t.eq(times.n.sub(1));
    const after = next.get();
    next.set(
      categorical(
        filled("vector", states, (k) => realAt(filtered, t, k).mul(last.select(1, realAt(gamma, k, after)))),
      ),
    );
    path.set!([t], next.get().add(1));
  });
  return path;
}

interface Generator {
  args: Kind[];
  apply(...args: Value[]): Value;
}

function of(args: Kind[], apply: Generator["apply"]): Generator {
  return { args, apply };
}

const MULTIVARIATE: Record<string, (name: string) => Generator> = {
  categorical: (name) =>
    of(["vector"], (theta) => scalar(categorical(simplex(theta, `The theta of ${name}`)).add(1))),
  categorical_logit: (name) =>
    of(["vector"], (beta) =>
      scalar(categorical(simplex(softmax(beta), `The softmax of the beta of ${name}`)).add(1)),
    ),
  ordered_logistic: (name) => ordinal(name, logistic),
  ordered_probit: (name) => ordinal(name, normal),
  poisson_binomial: (name) =>
    of(["vector"], (theta) =>
      scalar(
        sumOf(vectorIn(PROBABILITY, theta, `The theta of ${name}`), (p) =>
          uniform().lt(p).select(1, 0),
        ).toInt(),
      ),
    ),
  multinomial: (name) =>
    of(["vector", "int"], (theta, n) => multinomial(simplex(theta, `The theta of ${name}`), n, name)),
  multinomial_logit: (name) =>
    of(["vector", "int"], (gamma, n) =>
      multinomial(simplex(softmax(gamma), `The softmax of the gamma of ${name}`), n, name),
    ),
  dirichlet_multinomial: (name) =>
    of(["vector", "int"], (alpha, n) => multinomial(dirichlet(alpha, name), n, name)),
  bernoulli_logit_glm: () =>
    of(["container", "any", "vector"], (x, alpha, beta) => {
      const slope = product(
        x,
        container("vector", beta.dims, (k) => realAt(beta, k)),
      );
      const eta = elementwise([alpha, slope], "The intercepts and the rows of x", (a, b) => a.add(b));
      return UNIVARIATE_RNGS.bernoulli_logit_rng.apply(eta);
    }),
  dirichlet: (name) =>
    of(["container"], (alpha) => perVector(alpha, `The alpha of ${name}`, (a) => dirichlet(a, name))),
  multi_normal: (name) => multiNormal(name, factorOf),
  multi_normal_cholesky: (name) => multiNormal(name, asGiven),
  multi_normal_prec: (name) => multiNormal(name, factorOf, backSolve),
  multi_student_t: (name) => multiStudent(name, factorOf),
  multi_student_t_cholesky: (name) => multiStudent(name, asGiven),
  lkj_corr: (name) =>
    of(["int", "real"], (size, eta) => {
      const matrix = squared(lkjFactor(size, eta, name));
      each(matrix.dims[0], (i) => matrix.set!([i, i], real(1)));
      return matrix;
    }),
  lkj_corr_cholesky: (name) => of(["int", "real"], (size, eta) => lkjFactor(size, eta, name)),
  wishart: (name) => wishart(name, wishartFactor, false),
  wishart_cholesky: (name) => wishart(name, wishartFactor, true),
  inv_wishart: (name) => wishart(name, inverseWishartFactor, false),
  inv_wishart_cholesky: (name) => wishart(name, inverseWishartFactor, true),
  hmm_latent: () => of(["matrix", "matrix", "vector"], hiddenStates),
};

const generators: [string, Generator][] = [
  ...Object.entries(UNIVARIATE_RNGS),
  ...Object.entries(MULTIVARIATE).map(([family, make]): [string, Generator] => [
    `${family}_rng`,
    make(`${family}_rng`),
  ]),
];

/** The algorithms compute what they then discard, so only the tests of their arguments say whether a draw is defined. */
export const RNGS = new Map(
  generators.map(([name, { args, apply }]) => [
    name,
    of(args, (...values) => unchecked(() => apply(...values))),
  ]),
);
