import { range } from "d3-array";
import { param, type ValuesOf } from "../../entries/params.ts";
import { REFERENCES } from "../../entries/references.ts";
import { forEach, int, local, loop, variable, when, type Int, type Store } from "../../kernel/index.ts";
import { defineSampler } from "../core/sampler.ts";
import type { SamplerContext } from "../core/context.ts";
import { extend, type Traits } from "../core/traits.ts";
import { chaos, termCount } from "./chaos.ts";
import { candidates, GIBBS } from "./gibbs.ts";
import { sweep, SWEEP, sweepTraits } from "./sweep.ts";

/** The terms are limited because one workgroup factors the normal equations. */
const TERMS = { usual: 128, max: 1024 };

const SURROGATE = {
  order: param.integer("Degree Ñ", {
    min: 1,
    max: 9,
    default: ({ dim }) => range(3, 1, -1).find((order) => termCount(dim, order) <= TERMS.usual) ?? 1,
  }),
  fit: param.choice("Fit about the", ["ensemble", "prior"]),
  draws: param.integer("Training draws", {
    min: 4,
    max: 20_000,
    default: ({ dim, values }) =>
      Math.min(20_000, termCount(dim, Number(values.order)) * (values.fit === "prior" ? 24 : 6)),
    log: true,
  }),
  ...SWEEP,
};
type SurrogateParams = ValuesOf<typeof SURROGATE>;

const traitsOf = (params: SurrogateParams, exact: boolean): Traits =>
  extend(sweepTraits(params, exact), { requirements: { needs: ["gaussian-prior", "forward-map"] } });

function validate({ order, draws }: SurrogateParams, dim: number): string | undefined {
  const terms = termCount(dim, order);
  const size = `degree ${order} in ${dim} dimensions has ${Math.round(terms).toLocaleString("en-US")} terms`;
  if (terms > TERMS.max) return `${size}, and the limit is ${TERMS.max}. Lower the degree, or the dimension.`;
  return draws < terms ? `${size}, which ${draws} draws cannot fix. Raise draws.` : undefined;
}

const surrogateOf = (context: SamplerContext, { order, draws, fit }: SurrogateParams) =>
  chaos(context, order, draws, fit);

/** Gives the index of the largest score, which is then struck out. */
function takeBest(scores: Store): Int {
  const best = variable(int(0));
  loop(scores.length, (j) => when(scores.at(j).gt(scores.at(best.get())), () => best.set(j)));
  scores.set(best.get(), -1e38);
  return best.get();
}

export const gibbsGpc = defineSampler({
  ...GIBBS,
  id: "gibbs-gpc",
  name: "Best by a surrogate",
  formula: String.raw`\tilde G(z) = \textstyle\sum_{|a| \le \tilde N} c_a H_a(z)`,
  about:
    "A polynomial fitted in warm-up ranks many candidates, and only the best few are solved. It is an optimiser too. The paper fits over the prior, which is too crude to rank anything near the answer.",
  params: {
    candidates: candidates(64),
    solved: param.integer("Of which solved", { min: 1, max: 100, default: 4, log: true }),
    ...SURROGATE,
  },
  validate,
  traits: (params) => traitsOf(params, params.candidates === 1),

  build(params, context) {
    const surrogate = surrogateOf(context, params);
    const { passes, moves } = sweep(
      context,
      params,
      params.candidates,
      ({ walker, point, n, value, step, randomAt, logUniform }) => {
        const bar = logUniform();
        const guess = surrogate.along(walker.ensemble, point, n);
        const values = local(params.candidates);
        const scores = local(params.candidates);
        forEach(params.candidates, (j) => {
          values.set(j, step(value, randomAt(j)));
          scores.set(j, guess(values.at(j)));
        });
        return {
          count: Math.min(params.solved, params.candidates),
          bar,
          candidate: () => ({ value: values.at(takeBest(scores)) }),
        };
      },
    );
    return { passes: [...passes, ...surrogate.passes], moves };
  },
});

export const gibbsDelayed = defineSampler({
  ...GIBBS,
  id: "gibbs-delayed",
  name: "Screened by a surrogate",
  formula: String.raw`\alpha = \min\big(1, e^{-\Delta\tilde\Phi}\big)\,\min\big(1, e^{\Delta\tilde\Phi - \Delta\Phi}\big)`,
  about:
    "The exact way to use the polynomial: it tests each step first, and only those that pass are solved. A second test then undoes its error.",
  references: [REFERENCES.christen2005, REFERENCES.yang2021],
  params: SURROGATE,
  validate,
  traits: (params) => traitsOf(params, true),

  build(params, context) {
    const surrogate = surrogateOf(context, params);
    const { passes, moves } = sweep(
      context,
      params,
      1,
      ({ walker, point, n, value, step, randomAt, logUniform }) => {
        const guess = surrogate.along(walker.ensemble, point, n);
        const next = step(value, randomAt(0));
        const foreseen = guess(next).sub(guess(value));
        return {
          count: logUniform().lt(foreseen).select(1, 0).toInt(),
          bar: logUniform().add(foreseen),
          candidate: () => ({ value: next }),
        };
      },
    );
    return { passes: [...passes, ...surrogate.passes], moves };
  },
});
