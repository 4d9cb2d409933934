import { param } from "../../entries/params.ts";
import { REFERENCES } from "../../entries/references.ts";
import type { Real } from "../../kernel/index.ts";
import { defineSampler } from "../core/sampler.ts";
import { SWEEP, sweep, sweepTraits, type Offer, type Visit } from "./sweep.ts";

export const GIBBS = { family: "One coordinate at a time" as const, references: [REFERENCES.yang2021] };
export const candidates = (initial: number) =>
  param.integer("Candidates", { min: 1, max: 1000, default: initial, log: true });

/** The best of some steps meets the usual test, which is right only if there is one. */
const bestOf =
  (count: number) =>
  ({ value, step, randomAt, logUniform }: Visit): Offer => ({
    count,
    bar: logUniform(),
    candidate: (j) => ({ value: step(value, randomAt(j)) }),
  });

/** The largest of some logs, each plus one of these, is a draw in proportion to their exponentials. */
const gumbel = (logUniform: Real) => logUniform.neg().log().neg();

export const gibbsPcn = defineSampler({
  ...GIBBS,
  id: "gibbs-pcn",
  name: "Gibbs with pCN",
  formula: String.raw`z_n' = m_n + \sqrt{1 - \beta_n^2}\,(z_n - m_n) + \beta_n\,\xi`,
  about:
    "Each iteration sweeps through the coordinates, and each has a step of its own. The paper's rule lets those steps wander for ever; tuning settles them in warm-up.",
  params: SWEEP,
  traits: (params) => sweepTraits(params, true),
  build: (params, context) => sweep(context, params, 1, bestOf(1)),
});

export const gibbsMultiCandidate = defineSampler({
  ...GIBBS,
  id: "gibbs-multi-candidate",
  name: "Best of many candidates",
  formula: String.raw`z_n' = \arg\min_j \Phi\big(z_n^{(j)}\big)`,
  about:
    "Try several steps and put forward the best. Nothing corrects for the choice, so it is an optimiser: its spread is far too small, and is no measure of uncertainty.",
  params: { candidates: candidates(10), ...SWEEP },
  traits: (params) => sweepTraits(params, params.candidates === 1),
  build: (params, context) => sweep(context, params, params.candidates, bestOf(params.candidates)),
});

export const gibbsMultiTry = defineSampler({
  ...GIBBS,
  id: "gibbs-multi-try",
  name: "Many candidates, fairly",
  formula: String.raw`P\big(z_n' = z_n^{(j)}\big) \propto e^{-\Phi(z_n^{(j)})}`,
  about:
    "The exact counterpart of the best of many. Step once to a centre, draw the candidates from there, and choose among them and the old value by their likelihoods.",
  params: { candidates: candidates(10), ...SWEEP },
  traits: (params) => sweepTraits(params, true),
  build: (params, context) =>
    sweep(context, params, params.candidates + 1, ({ value, step, randomAt, logUniform }) => {
      const centre = step(value, randomAt(params.candidates));
      return {
        count: params.candidates,
        bar: gumbel(logUniform()),
        candidate(j) {
          const random = randomAt(j);
          return { value: step(centre, random), bonus: gumbel(random.uniform().log()) };
        },
      };
    }),
});
