import { param } from "../../entries/params.ts";
import { REFERENCES } from "../../entries/references.ts";
import { differentiate, sum } from "../../kernel/index.ts";
import { tabulate } from "../../numerics/arrays.ts";
import { normalExpectation, normalPdf } from "../../numerics/normal.ts";
import { CLOSED_FORM, MAX_DIM, defineTarget, indexedNames, normalStart } from "../target.ts";

export const funnel = defineTarget({
  id: "funnel",
  name: "Funnel",
  formula: String.raw`v \sim \mathcal N(0, \sigma^2),\quad x_i \mid v \sim \mathcal N(0, e^{v})`,
  about:
    "The shape of a hierarchical model: one coordinate sets the scale of the others. A step that suits the mouth " +
    "is thrown out of the neck, where gradient methods diverge. Neal's own has σ = 3 in 10 dimensions.",
  references: [REFERENCES.neal2003],
  params: {
    dim: param.integer("Dimension", { min: 2, max: MAX_DIM, default: 2, log: true }),
    sigma: param.real("Depth σ", { min: 0.1, max: 5, default: 1.5 }),
  },
  offers: CLOSED_FORM,
  suggested: { walkers: 512, warmup: 300, steps: 800 },
  names: ({ dim }) => ["v", ...indexedNames("x", dim - 1)],

  build({ dim, sigma }) {
    const given = (v: number, x: number) => normalPdf(x, 0, Math.exp(v / 2));
    return {
      logDensity: differentiate((point) => {
        const v = point.at(0);
        const spread = sum(dim - 1, (i) => point.at(i.add(1)).square());
        return v
          .div(sigma)
          .square()
          .add(v.mul(dim - 1))
          .add(spread.mul(v.neg().exp()))
          .mul(-0.5);
      }),
      start: normalStart(
        dim,
        () => 0,
        () => 0.5,
      ),
      exact: {
        draw(random) {
          const v = sigma * random.normal();
          return tabulate(dim, (i) => (i === 0 ? v : Math.exp(v / 2) * random.normal()));
        },
        mean: () => 0,
        sd: (i) => (i === 0 ? sigma : Math.exp(sigma ** 2 / 4)),
        covariance: 0,
        marginal: (i) => (x) =>
          i === 0 ? normalPdf(x, 0, sigma) : normalExpectation((t) => given(sigma * t, x), 0.1),
        pair(i, j) {
          if (i === 0) return (v, x) => normalPdf(v, 0, sigma) * given(v, x);
          if (j === 0) return (x, v) => normalPdf(v, 0, sigma) * given(v, x);
          return (x, y) => normalExpectation((t) => given(sigma * t, x) * given(sigma * t, y), 0.25);
        },
      },
    };
  },
});
