import { REFERENCES } from "../../entries/references.ts";
import { total } from "../../numerics/arrays.ts";
import { normalPdf } from "../../numerics/normal.ts";
import { tabulatedLaw } from "../analytic/tabulated-law.ts";
import { leastSquares } from "../least-squares.ts";
import { CLOSED_FORM, defineTarget, indexedNames, normalStart } from "../target.ts";

const READINGS = [
  { x: 0.25, y: 27.5 },
  { x: 0.75, y: 79.7 },
];
const NOISE = 0.1;
const PRIOR_SD = 10;
/** u₂ is measured from here, so that float32 keeps its digits. */
const NEAR = 104;
const bulge = (x: number) => (x * (1 - x)) / 2;

/** Given u₁, u₂ is normal. */
function conditional(u1: number) {
  const rest = READINGS.map(({ x, y }) => (y - Math.exp(-u1) * bulge(x)) / NOISE);
  const precision = PRIOR_SD ** -2 + total(2, (k) => (READINGS[k].x / NOISE) ** 2);
  const mean = total(2, (k) => (rest[k] * READINGS[k].x) / NOISE) / precision;
  const misfit = total(2, (k) => (rest[k] - (mean * READINGS[k].x) / NOISE) ** 2);
  return { mean, sd: precision ** -0.5, logMass: -(misfit + (mean ** 2 + u1 ** 2) / PRIOR_SD ** 2) / 2 };
}

export const elliptic2param = defineTarget({
  id: "elliptic-2param",
  name: "Elliptic, two parameters",
  formula: String.raw`-\big(e^{u_1} p'\big)' = 1,\quad p(0) = 0,\ \ p(1) = u_2`,
  about:
    "Infer a log conductivity and a boundary value from two readings of p. The posterior is small, tilted and a little curved, and beside it lies a plateau, where a walker that starts too far out can wander for long.",
  references: [REFERENCES.pavliotis2022],
  params: {},
  offers: [...CLOSED_FORM, "forward-map"],
  suggested: { walkers: 256, warmup: 500, steps: 500, params: { multiscale: { precondition: "gf-aldi" } } },
  examples: {
    "Find the mode":
      "sampler=multiscale&sampler.goal=map&sampler.precondition=none&sampler.step=0.001&start.u1=1&start.u2=103&walkers=16&warmup=0",
  },
  names: () => indexedNames("u", 2),

  build() {
    const first = tabulatedLaw((u1) => conditional(u1).logMass, -3.6, 0);
    const mean = first.expectation((u1) => conditional(u1).mean);
    const deviation = (u1: number) => conditional(u1).mean - mean;
    const { sd } = conditional(0);
    const given = (u1: number, u2: number) => normalPdf(u2, conditional(u1).mean, sd);
    const joint = (u1: number, u2: number) => first.pdf(u1) * given(u1, u2);
    const sds = [first.variance, sd ** 2 + first.expectation((u1) => deviation(u1) ** 2)].map(Math.sqrt);
    return {
      predict: (u) => READINGS.map(({ x }) => u[1] * x + Math.exp(-u[0]) * bulge(x)),
      ...leastSquares(4, (u) => [
        ...READINGS.map(({ x, y }) =>
          u
            .at(1)
            .sub(NEAR)
            .mul(x)
            .add(u.at(0).neg().exp().mul(bulge(x)))
            .add(NEAR * x - y)
            .div(NOISE),
        ),
        u.scale(1 / PRIOR_SD),
      ]),
      start: normalStart(
        2,
        (i) => [-2.6, 104.5][i],
        () => 0.1,
      ),
      exact: {
        draw(random) {
          const u1 = first.draw(random);
          return [u1, conditional(u1).mean + sd * random.normal()];
        },
        mean: (i) => [first.mean, mean][i],
        sd: (i) => sds[i],
        covariance: first.expectation((u1) => u1 * deviation(u1)),
        marginal: (i) => (i === 0 ? first.pdf : (u2) => first.expectation((u1) => given(u1, u2), 16)),
        pair: (i) => (i === 0 ? joint : (u2, u1) => joint(u1, u2)),
      },
    };
  },
});
