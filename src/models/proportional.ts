/**
 * Stan's `~` and `_lupdf` leave out each term that has only data in it. Which terms those are matters only where they do
 * not add a constant, as under a branch that depends on a parameter. This module lists them for such places.
 */
import { real, unchecked, type Real } from "../kernel/index.ts";
import { logOf } from "./bounded.ts";
import { DISTRIBUTIONS, type Sink } from "./library/distributions.ts";
import { logChoose, logFactorial, logGamma, multiplyLog } from "./library/special.ts";
import { fail } from "./lowering.ts";
import { elementwise, sumOf, type Value } from "./value.ts";

/** This is a term of a log density, after the places of the arguments that it has in it. The outcome is at 0. */
type Term = [places: number[], term: (...args: Real[]) => Real];

const constant = (value: number): Term => [[], () => real(value)];
const minusLog = (place: number): Term => [[place], (...args) => logOf(args[place]).neg()];
const minusLogGamma = (place: number): Term => [[place], (...args) => logGamma(args[place]).neg()];

const GAUSSIAN = constant(-Math.log(2 * Math.PI) / 2);
const POISSON: Term[] = [[[], (n) => logFactorial(n).neg()]];
const BINOMIAL: Term[] = [[[], (n, trials) => logChoose(trials, n)]];
const ARRANGEMENTS: Term = [[2], (n, _, phi) => logGamma(n.add(phi)).sub(logGamma(phi)).sub(logFactorial(n))];
const GAMMA: Term[] = [minusLogGamma(1), [[1, 2], (_, alpha, beta) => alpha.mul(logOf(beta))]];

/** Terms that have every real argument in them are not listed. */
const TERMS = new Map<string, Term[]>(
  Object.entries<Term[]>({
    std_normal: [GAUSSIAN],
    normal: [GAUSSIAN, minusLog(2)],
    lognormal: [GAUSSIAN, minusLog(2), minusLog(0)],
    cauchy: [constant(-Math.log(Math.PI)), minusLog(2)],
    double_exponential: [constant(-Math.LN2), minusLog(2)],
    logistic: [minusLog(2)],
    student_t: [
      constant(-Math.log(Math.PI) / 2),
      [
        [1],
        (_, nu) =>
          logGamma(nu.add(1).div(2))
            .sub(logGamma(nu.div(2)))
            .sub(logOf(nu).div(2)),
      ],
      minusLog(3),
    ],
    exponential: [[[1], (_, beta) => logOf(beta)]],
    uniform: [[[1, 2], (_, low, high) => high.sub(low).log().neg()]],
    gamma: [
      ...GAMMA,
      [[0, 1], (y, alpha) => multiplyLog(alpha.sub(1), y)],
      [[0, 2], (y, _, beta) => y.mul(beta).neg()],
    ],
    inv_gamma: [
      ...GAMMA,
      [[0, 1], (y, alpha) => multiplyLog(alpha.add(1), y).neg()],
      [[0, 2], (y, _, beta) => beta.div(y).neg()],
    ],
    beta: [
      minusLogGamma(1),
      minusLogGamma(2),
      [[1, 2], (_, a, b) => logGamma(a.add(b))],
      [[0, 1], (y, a) => multiplyLog(a.sub(1), y)],
      [[0, 2], (y, _, b) => multiplyLog(b.sub(1), y.neg().add(1))],
    ],
    weibull: [
      [[1], (_, alpha) => logOf(alpha)],
      [[0, 1], (y, alpha) => multiplyLog(alpha.sub(1), y)],
      [[1, 2], (_, alpha, sigma) => alpha.mul(logOf(sigma)).neg()],
    ],
    neg_binomial_2: [ARRANGEMENTS, [[1], (n, mu) => multiplyLog(n, mu)]],
    neg_binomial_2_log: [ARRANGEMENTS, [[1], (n, eta) => n.mul(eta)]],
    poisson: POISSON,
    poisson_log: POISSON,
    binomial: BINOMIAL,
    binomial_logit: BINOMIAL,
    bernoulli: [],
    bernoulli_logit: [],
    categorical: [],
    categorical_logit: [],
    ordered_logistic: [],
  }),
);

export const hasListedTerms = (family: string) => TERMS.has(family);

/** Writes just the terms that Stan keeps. `autodiff` says which arguments it does not take for data. */
export function writeAsStan(family: string, args: Value[], autodiff: boolean[], sink: Sink): void {
  const { write, discrete } = DISTRIBUTIONS.get(family)!;
  if (!autodiff.includes(true)) return write(args, { ...sink, add: () => {} });
  const terms =
    TERMS.get(family) ??
    fail(
      `Here it matters which constants ${family} leaves out, and that is not supported. Use target += ${family}_${discrete ? "lpmf" : "lpdf"}(…), which keeps them all.`,
    );
  write(args, { ...sink, proportional: false });
  for (const [places, term] of terms)
    if (!places.some((place) => autodiff[place]))
      sink.add(sumOf(elementwise(args, "The arguments", (...xs) => unchecked(() => term(...xs)))).neg());
}
