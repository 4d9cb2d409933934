/** This module holds the number of successes in trials that each have their own probability. */
import { int, real, unchecked, type Bool, type Int, type Real } from "../../kernel/index.ts";
import { part } from "../indexing.ts";
import { lowering } from "../lowering.ts";
import {
  accumulated,
  container,
  each,
  eachIndex,
  expecting,
  isScalar,
  realAt,
  sameSize,
  stored,
  type Value,
} from "../value.ts";
import { logSumExp, upTo, zeros } from "./algebra.ts";
import { checkDomain, checkInteger, type Distribution } from "./density.ts";
import { PROBABILITY } from "./family.ts";
import { giving, type Functions } from "./overload.ts";
import { logAddExp } from "./special.ts";

/** This stands for the log of 0, and keeps the gradient finite. */
const IMPOSSIBLE = -1e30;

const flooredLog = (p: Real) => p.gt(0).select(p.gt(0).select(p, 1).log(), IMPOSSIBLE);

/** Gives the log of the probability of each count from 0, adding one trial at a time. */
function logMasses(given: Value): Value {
  const theta = stored(expecting("vector", given, "The theta of poisson_binomial"));
  const [trials] = theta.dims;
  const counts = { n: trials.n.add(1), max: trials.max + 1 };
  const logs = zeros("vector", [counts]);
  each(trials, (i) => {
    const p = realAt(theta, i);
    checkDomain(p, PROBABILITY, "The theta of poisson_binomial");
    const [success, failure] = [p, real(1).sub(p)].map(flooredLog);
    logs.set!([i.add(1)], realAt(logs, i).add(success));
    each(upTo(i, trials), (step) => {
      const k = i.sub(step);
      logs.set!([k], logAddExp(realAt(logs, k).add(failure), realAt(logs, k.sub(1)).add(success)));
    });
    logs.set!([int(0)], realAt(logs, int(0)).add(failure));
  });
  return logs;
}

/** Sums over the outcomes the log of the probability of the counts that `includes` picks for each. */
function logProbability(y: Value, theta: Value, includes: (count: Int, outcome: Int) => Bool): Real {
  checkInteger(y, "The outcome of poisson_binomial");
  return accumulated((add) => {
    const observe = (outcomes: Value, logs: Value) =>
      eachIndex(outcomes.dims, (index) => {
        const n = outcomes.at(index) as Int;
        lowering().require(
          n.ge(0).and(n.lt(logs.dims[0].n)),
          "The outcome of poisson_binomial must be from 0 to the number of trials.",
        );
        const picked = container("vector", logs.dims, (k) =>
          includes(k, n).select(realAt(logs, k), IMPOSSIBLE),
        );
        const log = unchecked(() => logSumExp(picked));
        add(log.gt(IMPOSSIBLE / 2).select(log, -Infinity));
      });
    if (theta.dims.length < 2 || theta.base === "matrix") return observe(y, logMasses(theta));
    if (!isScalar(y)) sameSize(y.dims[0], theta.dims[0], "The outcomes and theta");
    each(theta.dims[0], (i) => observe(isScalar(y) ? y : part(y, i), logMasses(part(theta, i))));
  });
}

export const poissonBinomial: Distribution = {
  arity: 2,
  discrete: true,
  write: ([y, theta], sink) => sink.add(logProbability(y, theta, (k, n) => k.eq(n))),
};

const logCdf = (y: Value, theta: Value) => logProbability(y, theta, (k, n) => k.le(n));

export const POISSON_BINOMIAL_TAILS: Functions = {
  poisson_binomial_cdf: giving(["any", "any"], (y, theta) => logCdf(y, theta).exp()),
  poisson_binomial_lcdf: giving(["any", "any"], logCdf),
  poisson_binomial_lccdf: giving(["any", "any"], (y, theta) => logProbability(y, theta, (k, n) => k.gt(n))),
};
