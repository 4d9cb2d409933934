/**
 * Stan's `~` and `_lupdf` leave out each term that has only data in it. Which terms those are matters only where they do
 * not add a constant, as under a branch that depends on a parameter. This module lists them for such places.
 */
import { real, unchecked, type Real } from "../kernel/index.ts";
import { log1m, logOf } from "./bounded.ts";
import { eachVector } from "./library/density.ts";
import { DISTRIBUTIONS, linearPredictor, logDensityOf, type Sink } from "./library/distributions.ts";
import { logScaledBesselI0 } from "./library/integrals.ts";
import { checkedCholesky, identity, logDiagonal } from "./library/solvers.ts";
import {
  LOG_ROOT_TWO_PI,
  logChoose,
  logFactorial,
  logGamma,
  logRising,
  multiplyLog,
} from "./library/special.ts";
import { fail } from "./lowering.ts";
import { accumulated, elementwise, realAt, sumOf, type Value } from "./value.ts";

/** This is a term of a log density, after the places of the arguments that it has in it. The outcome is at 0. */
type Term = [places: number[], term: (...args: Real[]) => Real];

const constant = (value: number): Term => [[], () => real(value)];
const minusLog = (place: number): Term => [[place], (...args) => logOf(args[place]).neg()];
const plusLog = (place: number): Term => [[place], (...args) => logOf(args[place])];
const minusLogGamma = (place: number): Term => [[place], (...args) => logGamma(args[place]).neg()];

const GAUSSIAN = constant(-Math.log(2 * Math.PI) / 2);
const POISSON: Term[] = [[[], (n) => logFactorial(n).neg()]];
const BINOMIAL: Term[] = [[[], (n, trials) => logChoose(trials, n)]];
const ARRANGEMENTS: Term = [[2], (n, _, phi) => logGamma(n.add(phi)).sub(logGamma(phi)).sub(logFactorial(n))];
const CHI_SQUARE: Term = [[1], (_, nu) => nu.mul(-Math.LN2 / 2).sub(logGamma(nu.div(2)))];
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
    neg_binomial: [[[1], (n, alpha) => logRising(alpha, n).sub(logFactorial(n))]],
    chi_square: [CHI_SQUARE, [[0], (y) => y.mul(-0.5)]],
    inv_chi_square: [CHI_SQUARE, [[0], (y) => real(-0.5).div(y)]],
    scaled_inv_chi_square: [
      [[1], (_, nu) => multiplyLog(nu.div(2), nu.div(2)).sub(logGamma(nu.div(2)))],
      [[1, 2], (_, nu, s) => nu.mul(logOf(s))],
      [[0, 1], (y, nu) => nu.div(2).add(1).mul(logOf(y)).neg()],
    ],
    gumbel: [minusLog(2)],
    frechet: [
      plusLog(1),
      [[0, 1], (y, alpha) => alpha.add(1).mul(logOf(y)).neg()],
      [[1, 2], (_, alpha, sigma) => alpha.mul(logOf(sigma))],
    ],
    rayleigh: [plusLog(0), minusLog(1), minusLog(1)],
    pareto: [
      plusLog(2),
      [[0, 2], (y, _, alpha) => alpha.add(1).mul(logOf(y)).neg()],
      [[1, 2], (_, least, alpha) => alpha.mul(logOf(least))],
    ],
    pareto_type_2: [minusLog(2), plusLog(3)],
    skew_normal: [
      GAUSSIAN,
      minusLog(2),
      [[0, 1, 2], (y, xi, omega) => y.sub(xi).div(omega).square().mul(-0.5)],
    ],
    exp_mod_normal: [constant(-Math.LN2), plusLog(3)],
    skew_double_exponential: [
      constant(Math.LN2),
      minusLog(2),
      [[3], (_, __, ___, tau) => logOf(tau).add(log1m(tau))],
    ],
    loglogistic: [[[1, 2], (_, alpha, beta) => logOf(beta).sub(beta.mul(logOf(alpha)))]],
    von_mises: [
      constant(-Math.log(2 * Math.PI)),
      [[2], (_, __, kappa) => logScaledBesselI0(kappa).add(kappa).neg()],
    ],
    beta_proportion: [
      [[2], (_, __, kappa) => logGamma(kappa)],
      [
        [1, 2],
        (_, mu, kappa) =>
          logGamma(mu.mul(kappa))
            .add(logGamma(kappa.sub(mu.mul(kappa))))
            .neg(),
      ],
    ],
    wiener: [],
    beta_binomial: BINOMIAL,
    beta_neg_binomial: POISSON,
    yule_simon: [[[], (n) => logGamma(n)]],
    ordered_probit: [],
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

/** This is such a term of a distribution of vectors, summed over the outcomes. */
type WholeTerm = [places: number[], term: (...args: Value[]) => Real];

const summed = ([places, term]: Term): WholeTerm => [
  places,
  (...args) => sumOf(elementwise(args, "The arguments", (...xs) => unchecked(() => term(...xs)))),
];

const logDensity = (family: string, ...args: Value[]) => logDensityOf(DISTRIBUTIONS.get(family)!, args);
const lengthOfEach = ({ dims }: Value) => dims.at(-1)!.n.toReal();
const eachOutcome = (args: Value[], term: (...vectors: Value[]) => Real) =>
  accumulated((add) => eachVector(args, "The arguments", (...vectors) => add(term(...vectors))));
const logDeterminant = (matrix: Value) => logDiagonal(checkedCholesky(matrix)).mul(2);

const MULTINOMIAL: WholeTerm[] = [[[], (y) => logFactorial(sumOf(y)).sub(sumOf(y, logFactorial))]];

/** `logScale` gives the log of the determinant of the covariance's root. */
const multiNormal = (logScale: (matrix: Value) => Real): WholeTerm[] => [
  [[], (y, mu) => eachOutcome([y, mu], lengthOfEach).mul(-LOG_ROOT_TWO_PI)],
  [[2], (y, mu, scale) => eachOutcome([y, mu], () => real(-1)).mul(logScale(scale))],
];

const multiStudent = (logScale: (matrix: Value) => Real): WholeTerm[] => [
  [[], (y, _, mu) => eachOutcome([y, mu], lengthOfEach).mul(-Math.log(Math.PI) / 2)],
  [
    [1],
    (y, nu, mu) => {
      const half = lengthOfEach(y).div(2);
      return eachOutcome([y, mu], () => logRising(realAt(nu).div(2), half).sub(half.mul(realAt(nu).log())));
    },
  ],
  [[3], (y, _, mu, scale) => eachOutcome([y, mu], () => real(-1)).mul(logScale(scale))],
];

/** At the identity, the density is its constant. */
const LKJ: WholeTerm[] = [[[1], (y, eta) => logDensity("lkj_corr_cholesky", identity(y.dims[0]), eta)]];

/** A regression has terms like those of its family. `place` is that of x, alpha and beta. */
const regression = (terms: Term[], place = 1): WholeTerm[] =>
  terms
    .map(summed)
    .map(([places, term]) => [
      places.flatMap((k) => (k < place ? k : k === place ? [k, k + 1, k + 2] : k + 2)),
      (...args) => term(...args.toSpliced(place, 3, linearPredictor(args.slice(place)))),
    ]);

const WHOLE_TERMS = new Map<string, WholeTerm[]>([
  ...[...TERMS].map(([family, terms]): [string, WholeTerm[]] => [family, terms.map(summed)]),
  ...Object.entries<WholeTerm[]>({
    multinomial: MULTINOMIAL,
    multinomial_logit: MULTINOMIAL,
    dirichlet_multinomial: [
      [
        [],
        (y) =>
          sumOf(y)
            .max(1)
            .log()
            .sub(sumOf(y, (n) => n.max(1).log())),
      ],
    ],
    dirichlet: [
      [[1], (...args) => eachOutcome(args, (_, alpha) => logGamma(sumOf(alpha)).sub(sumOf(alpha, logGamma)))],
    ],
    multi_normal: multiNormal((matrix) => logDeterminant(matrix).div(2)),
    multi_normal_prec: multiNormal((matrix) => logDeterminant(matrix).div(-2)),
    multi_normal_cholesky: multiNormal(logDiagonal),
    multi_student_t: multiStudent((matrix) => logDeterminant(matrix).div(2)),
    multi_student_t_cholesky: multiStudent(logDiagonal),
    lkj_corr: LKJ,
    lkj_corr_cholesky: LKJ,
    normal_id_glm: regression(TERMS.get("normal")!),
    poisson_log_glm: regression(POISSON),
    neg_binomial_2_log_glm: regression([
      ...POISSON,
      [[1], (n, eta) => n.mul(eta)],
      [[2], (n, _, phi) => logRising(phi, n).add(multiplyLog(phi, phi))],
    ]),
    binomial_logit_glm: regression(BINOMIAL, 2),
    bernoulli_logit_glm: [],
    categorical_logit_glm: [],
    ordered_logistic_glm: [],
  }),
]);

/** These terms cost little to leave out, so that is done even where they would add only a constant. */
export const hasListedTerms = (family: string) => TERMS.has(family);

/** Writes just the terms that Stan keeps. `autodiff` says which arguments it does not take for data. */
export function writeAsStan(family: string, args: Value[], autodiff: boolean[], sink: Sink): void {
  const { write, discrete } = DISTRIBUTIONS.get(family)!;
  if (!autodiff.includes(true)) return write(args, { ...sink, add: () => {} });
  const terms =
    WHOLE_TERMS.get(family) ??
    fail(
      `Here it matters which constants ${family} leaves out, and that is not supported. Use target += ${family}_${discrete ? "lpmf" : "lpdf"}(…), which keeps them all.`,
    );
  write(args, { ...sink, proportional: false });
  for (const [places, term] of terms)
    if (!places.some((place) => autodiff[place])) sink.add(term(...args).neg());
}
