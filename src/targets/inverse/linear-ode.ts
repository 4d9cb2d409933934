import { param } from "../../entries/params.ts";
import { REFERENCES } from "../../entries/references.ts";
import { hostRandom, matrix, table } from "../../kernel/index.ts";
import { linspace, tabulate, total } from "../../numerics/arrays.ts";
import { independentNormals } from "../analytic/normal-law.ts";
import { leastSquares } from "../least-squares.ts";
import { CLOSED_FORM, defineTarget, indexedNames, normalStart } from "../target.ts";

const CELLS = 64;
const MAX_MODES = 32;

const mode = (i: number, s: number) => (Math.SQRT2 / Math.PI) * Math.sin((i + 1) * Math.PI * s);
/** Each mode is an eigenvector of the central difference, so the solver only divides it by this. */
const damping = (i: number) => 1 + (2 * CELLS * Math.sin(((i + 1) * Math.PI) / (2 * CELLS))) ** 2;

export const linearOde = defineTarget({
  id: "linear-ode",
  name: "Linear ODE",
  formula: String.raw`-p'' + p = \theta,\quad \theta = \textstyle\sum_i x_i \tfrac{\sqrt2}{\pi} \sin(i\pi s)`,
  about:
    "Infer the source θ from noisy readings of p. The equation smooths, so the data pin the first modes and leave the rest to the prior. Everything is linear, and the posterior is known.",
  references: [REFERENCES.sprungk2023],
  params: {
    dim: param.integer("Modes", { min: 1, max: MAX_MODES, default: 10 }),
    tau: param.real("Prior decay τ", { min: 1, max: 4, default: 2 }),
    noise: param.real("Noise sd", { min: 1e-4, max: 1, default: 0.01, log: true }),
  },
  offers: [...CLOSED_FORM, "forward-map"],
  suggested: { walkers: 64, warmup: 300, steps: 500 },
  pictured: "curves",
  names: ({ dim }) => indexedNames("x", dim),

  build({ dim, tau, noise }) {
    const priorSd = (i: number) => (i + 1) ** -tau;
    const nodes = tabulate(CELLS, (k) => (k + 1) / CELLS);
    const fine = linspace(0, 1, 101);
    const response = (k: number, i: number) => mode(i, nodes[k]) / damping(i);
    const source = (x: ArrayLike<number>) => fine.map((s) => total(dim, (i) => x[i] * mode(i, s)));
    const solution = (x: ArrayLike<number>) =>
      tabulate(CELLS, (k) => total(dim, (i) => response(k, i) * x[i]));
    const random = hostRandom(2023);
    const truth = tabulate(MAX_MODES, (i) => priorSd(i) * random.normal());
    const data = solution(truth).map((p) => p + noise * random.normal());
    const sds = tabulate(
      dim,
      (i) => (priorSd(i) ** -2 + CELLS / (Math.PI * noise * damping(i)) ** 2) ** -0.5,
    );
    const means = sds.map((sd, i) => total(CELLS, (k) => response(k, i) * data[k]) * (sd / noise) ** 2);
    const whitened = tabulate(CELLS * dim, (flat) => response(Math.floor(flat / dim), flat % dim) / noise);
    return {
      predict: solution,
      ...leastSquares(CELLS + dim, (x) => [
        matrix(table(whitened), dim)
          .times(x)
          .sub(table(data.map((y) => y / noise))),
        x.times(table(tabulate(dim, (i) => 1 / priorSd(i)))),
      ]),
      start: normalStart(
        dim,
        (i) => truth[i],
        (i) => sds[i],
      ),
      exact: independentNormals(means, sds),
      display: {
        curves: [
          { name: "Source", axes: ["s", "θ"], x: fine, predict: source, truth: source(truth) },
          {
            name: "Data fit",
            axes: ["s", "p"],
            x: nodes,
            predict: solution,
            data: { y: data, noise: data.map(() => noise) },
          },
        ],
      },
    };
  },
});
