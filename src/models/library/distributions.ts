/** Distributions as a program uses them: vectorised, with their arguments tested. */
import { unchecked, type Bool, type Int, type Real, type RealLike } from "../../kernel/index.ts";
import { checkedPlace, part } from "../indexing.ts";
import { fail, pass } from "../pass.ts";
import {
  accumulated,
  broadcast,
  each,
  eachIndex,
  elementwise,
  expecting,
  isScalar,
  realAt,
  sameSize,
  scalar,
  stored,
  sumOf,
  sumOver,
  toReal,
  typeName,
  type Value,
} from "../value.ts";
import { cholesky, forwardSolve, logSoftmax, product, squareSize } from "./algebra.ts";
import { binary } from "./operators.ts";
import {
  LOG_ROOT_TWO_PI,
  log1mExp,
  logBeta,
  logDiffExp,
  logFactorial,
  logGamma,
  logInvLogit,
  multiplyLog,
} from "./special.ts";
import { POSITIVE, UNIVARIATE, type Domain, type Univariate } from "./univariate.ts";

/** Where the terms of a log density go. */
export interface Sink {
  add(term: RealLike): void;
  /** The density is zero unless `inside`. */
  confine(inside: Bool, reason: string): void;
  /** Constant factors may be left out. */
  proportional: boolean;
}

export interface Distribution {
  /** With the outcome. */
  arity: number;
  discrete: boolean;
  write(args: Value[], sink: Sink): void;
}

/** The terms as one number, which is −∞ outside the support. */
export const logDensityOf = (distribution: Distribution, args: Value[]) =>
  accumulated((add) =>
    distribution.write(args, {
      add,
      confine: (inside) => add(inside.select(0, -Infinity)),
      proportional: false,
    }),
  );

function checkDomain(x: Real, { holds, words }: Domain, what: string): void {
  if (holds) pass().require(holds(x), `${what} must be ${words}.`);
}

function checkInteger(arg: Value, what: string): void {
  if (arg.base !== "int")
    fail(`${what} must be an int or an array of ints, not ${typeName(arg)}. Declare it as one.`);
}

/** Calls `body` for each observation, with a number for each argument. Those beyond the family's own are not tested. */
function observations(name: string, args: Value[], body: (xs: Real[]) => void, untested = 0): void {
  const domains = Object.entries(UNIVARIATE[name].args).map(([arg, domain], k) => ({
    domain,
    what: `The ${k === 0 ? "outcome" : arg} of ${name}`,
  }));
  args.forEach((arg, k) => {
    if (arg.dims.length > 1)
      fail(
        `${name} takes numbers, vectors and one-dimensional arrays, not ${typeName(arg)}. Use to_vector, or a loop.`,
      );
    if (domains[k]?.domain.integer) checkInteger(arg, domains[k].what);
  });
  const { dims, at } = broadcast(args, `The arguments of ${name}`);
  eachIndex(dims, (index) => {
    const xs = at(index).map(toReal);
    domains.forEach(({ domain, what }, k) => k >= untested && checkDomain(xs[k], domain, what));
    body(xs);
  });
}

function vectorised(name: string, { args, terms, constant, support }: Univariate): Distribution {
  return {
    arity: Object.keys(args).length,
    discrete: Object.values(args)[0].integer ?? false,
    write: (values, sink) =>
      observations(name, values, (xs) => {
        if (support)
          sink.confine(support(...xs), `The outcome is outside the range that this ${name} allows.`);
        unchecked(() => [
          ...terms(...xs),
          ...(constant && !sink.proportional ? [constant(...xs)] : []),
        ]).forEach(sink.add);
      }),
  };
}

export const hasTails = (name: string) =>
  Object.hasOwn(UNIVARIATE, name) && UNIVARIATE[name].tails !== undefined;

/** The log of the mass below the outcomes, or above them. */
export const logTail = (name: string, upper: boolean, args: Value[]) =>
  accumulated((add) =>
    observations(name, args, (xs) => add(unchecked(() => UNIVARIATE[name].tails!(...xs)[Number(upper)])), 1),
  );

/** Confines the outcomes, and divides by the mass between the bounds unless that is a constant. */
export function truncate(name: string, args: Value[], bounds: (Value | undefined)[], sink: Sink): void {
  const ends = bounds.map((bound) => bound && realAt(expecting("real", bound, "A truncation's bound")));
  const [low, high] = ends;
  const varying = [...args.slice(1), ...bounds].some((arg) => arg?.varying);
  if (!Object.hasOwn(UNIVARIATE, name) || (varying && !hasTails(name)))
    fail(
      `Truncation of ${name} is not supported${varying ? " where its parameters or bounds vary" : ""}. Subtract the log of the mass yourself.`,
    );
  observations(name, args, ([y, ...params]) => {
    if (low) sink.confine(y.ge(low), "The outcome is below the truncation.");
    if (high) sink.confine(y.le(high), "The outcome is above the truncation.");
    if (!varying || !(low ?? high)) return;
    const logMass = unchecked(() => {
      const [from, to] = ends.map((end) => end && UNIVARIATE[name].tails!(end, ...params));
      if (!from || !to) return from?.[1] ?? to![0];
      // The smaller tails lose the fewest digits.
      const left = from[0].lt(from[1]);
      return logDiffExp(left.select(to[0], from[1]), left.select(from[0], to[1]));
    });
    sink.add(logMass.neg());
  });
}

/** Calls `body` for each vector in the arguments, any of which may be an array of vectors. */
function eachVector(args: Value[], what: string, body: (...vectors: Value[]) => void): void {
  const arrays = args.filter(({ dims, base }) => dims.length === 2 && base !== "matrix");
  const single = (i?: Int) =>
    args.map((arg) => expecting("vector", arrays.includes(arg) ? part(arg, i!) : arg, what));
  if (arrays.length === 0) return body(...single());
  for (const other of arrays) sameSize(arrays[0].dims[0], other.dims[0], "The arrays");
  each(arrays[0].dims[0], (i) => body(...single(i)));
}

/** Float32 cannot keep a sum closer to 1 than this. */
export const SIMPLEX_SLACK = 1e-4;

function simplex(x: Value, what: string): Value {
  const theta = stored(expecting("vector", x, what));
  pass().require(
    sumOf(theta, (p) => p.abs())
      .sub(1)
      .abs()
      .max(sumOf(theta).sub(1).abs())
      .lt(SIMPLEX_SLACK),
    `${what} must be a simplex.`,
  );
  return theta;
}

function categorical(logProbabilities: (weights: Value) => Value): Distribution {
  return {
    arity: 2,
    discrete: true,
    write([y, weights], sink) {
      checkInteger(y, "The outcome of categorical");
      if (y.varying) fail("A category that depends on a parameter is not supported.");
      const logs = logProbabilities(expecting("vector", weights, "The weights of categorical"));
      eachIndex(y.dims, (index) =>
        sink.add(realAt(logs, checkedPlace(y.at(index) as Int, logs.dims[0], "the categories"))),
      );
    },
  };
}

function multiNormal(factorOf: (scale: Value) => Value): Distribution {
  return {
    arity: 3,
    discrete: false,
    write([outcomes, means, scale], sink) {
      const factor = factorOf(stored(expecting("matrix", scale, "The scale of a multivariate normal")));
      const logDeterminant = sumOver(squareSize(factor), (i) =>
        realAt(factor, i, i).log().add(LOG_ROOT_TWO_PI),
      );
      eachVector([outcomes, means], "The outcome and the mean", (y, mu) => {
        const white = forwardSolve(
          factor,
          elementwise([y, mu], "The outcome and the mean", (a, b) => a.sub(b)),
        );
        sink.add(sumOf(white, (z) => z.square()).mul(-0.5));
        sink.add(logDeterminant.neg());
      });
    },
  };
}

const MULTIVARIATE: Record<string, Distribution> = {
  categorical: categorical((theta) =>
    elementwise([simplex(theta, "The theta of categorical")], "", (p) => unchecked(() => p.log())),
  ),
  categorical_logit: categorical(logSoftmax),
  multinomial: {
    arity: 2,
    discrete: true,
    write([y, theta], sink) {
      checkInteger(expecting("vector", y, "The outcome of multinomial"), "The outcome of multinomial");
      sink.add(
        sumOf(
          elementwise([y, simplex(theta, "The theta of multinomial")], "The counts and theta", multiplyLog),
        ),
      );
      if (!sink.proportional) sink.add(logFactorial(sumOf(y)).sub(sumOf(y, logFactorial)));
    },
  },
  ordered_logistic: {
    arity: 3,
    discrete: true,
    write([y, eta, cutpoints], sink) {
      checkInteger(y, "The outcome of ordered_logistic");
      if (y.varying) fail("A category that depends on a parameter is not supported.");
      const cuts = stored(expecting("vector", cutpoints, "The cutpoints"));
      const [{ n, most }] = cuts.dims;
      const { dims, at } = broadcast([y, eta], "The outcome and eta of ordered_logistic");
      eachIndex(dims, (index) => {
        const [k, location] = at(index);
        const place = checkedPlace(k as Int, { n: n.add(1), most: most + 1 }, "the categories");
        const [below, above] = [place.sub(1).max(0), place.min(n.sub(1))].map((i) => realAt(cuts, i));
        const [first, last] = [place.eq(0), place.eq(n)];
        sink.add(first.select(0, logInvLogit(toReal(location).sub(below))));
        sink.add(last.select(0, logInvLogit(above.sub(toReal(location)))));
        sink.add(first.or(last).select(0, log1mExp(first.or(last).select(-1, below.sub(above)))));
      });
    },
  },
  dirichlet: {
    arity: 2,
    discrete: false,
    write: (args, sink) =>
      eachVector(args, "The arguments of dirichlet", (theta, weights) => {
        const alpha = stored(weights);
        const term = (p: Real, a: Real) => {
          checkDomain(a, POSITIVE, "The alpha of dirichlet");
          return multiplyLog(a.sub(1), p).sub(logGamma(a));
        };
        sink.add(
          sumOf(
            elementwise([simplex(theta, "The outcome of dirichlet"), alpha], "The outcome and alpha", term),
          ),
        );
        sink.add(logGamma(sumOf(alpha)));
      }),
  },
  multi_normal: multiNormal(cholesky),
  multi_normal_cholesky: multiNormal((factor) => factor),
  // Lewandowski, Kurowicka and Joe (2009), equation 16 for the constant.
  lkj_corr_cholesky: {
    arity: 2,
    discrete: false,
    write([factor, shape], sink) {
      const size = squareSize(expecting("matrix", factor, "The outcome of lkj_corr_cholesky"));
      const eta = realAt(expecting("real", shape, "The eta of lkj_corr_cholesky"));
      checkDomain(eta, POSITIVE, "The eta of lkj_corr_cholesky");
      each(size, (i) => {
        const [before, after] = [i.toReal(), size.n.sub(i).sub(1).toReal()];
        const b = eta.add(after.max(1).sub(1).mul(0.5));
        sink.add(
          before.gt(0).select(
            after
              .add(eta.mul(2))
              .sub(2)
              .mul(realAt(factor, i, i).log()),
            0,
          ),
        );
        sink.add(after.mul(b.mul(2).sub(1).mul(Math.LN2).add(logBeta(b, b))).neg());
      });
    },
  },
};

/** A family whose first parameter is alpha + x * beta. */
function generalisedLinear(family: string): Distribution {
  const distribution = vectorised(family, UNIVARIATE[family]);
  return {
    ...distribution,
    arity: distribution.arity + 2,
    write([y, x, alpha, beta, ...rest], sink) {
      const slope = product(x, beta);
      distribution.write(
        [y, binary("+", alpha, isScalar(slope) ? scalar(slope.at([])) : slope), ...rest],
        sink,
      );
    },
  };
}

export const DISTRIBUTIONS = new Map<string, Distribution>([
  ...Object.entries(UNIVARIATE).map(([name, family]) => [name, vectorised(name, family)] as const),
  ...Object.entries(MULTIVARIATE),
  ["normal_id_glm", generalisedLinear("normal")],
  ...["bernoulli_logit", "poisson_log", "neg_binomial_2_log"].map(
    (family) => [`${family}_glm`, generalisedLinear(family)] as const,
  ),
]);

/** The distribution that a name such as normal_lpdf calls, and whether it may leave out constants. */
export function densityCalled(
  name: string,
): { distribution: Distribution; proportional: boolean } | undefined {
  const [, family, unnormalised, kind] = /^(.+)_l(u?)p([dm])f$/.exec(name) ?? [];
  const distribution = DISTRIBUTIONS.get(family);
  return distribution?.discrete === (kind === "m")
    ? { distribution, proportional: unnormalised === "u" }
    : undefined;
}
