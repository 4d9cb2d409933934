import { param } from "../../entries/params.ts";
import { REFERENCES } from "../../entries/references.ts";
import { vector, type Vector } from "../../kernel/index.ts";
import { tabulate, total } from "../../numerics/arrays.ts";
import { leastSquares, tangentMetric } from "../least-squares.ts";
import { CLOSED_FORM, MAX_DIM, defineTarget, indexedNames, normalStart, type Draw } from "../target.ts";
import { normalLaw } from "./normal-law.ts";

/** Gives eigenvalue k of the second difference with free ends. Its eigenvectors are cosines, which mix every coordinate. */
const roughness = (k: number, dim: number) => 4 * Math.sin((Math.PI * k) / (2 * dim)) ** 2;

/** Draws by the bidiagonal Cholesky factor of the precision. */
function drawChain(dim: number, coupling: number): Draw {
  const diagonal = new Float64Array(dim);
  for (let i = 0; i < dim; i++) {
    const neighbours = Number(i > 0) + Number(i < dim - 1);
    diagonal[i] = Math.sqrt(1 + coupling * neighbours - (i > 0 ? (coupling / diagonal[i - 1]) ** 2 : 0));
  }
  return (random) => {
    const x = new Float64Array(dim);
    for (let i = dim - 1; i >= 0; i--) {
      x[i] = (random.normal() + (i < dim - 1 ? (coupling / diagonal[i]) * x[i + 1] : 0)) / diagonal[i];
    }
    return x;
  };
}

export const gaussian = defineTarget({
  id: "gaussian",
  name: "Rotated Gaussian",
  formula: String.raw`\log\pi = -\tfrac12 x^\top Q\,\Lambda\, Q^\top x,\quad 1 \le \Lambda_{kk} \le \kappa`,
  about:
    "A long, thin ellipse that lies along no axis. A random walk must take steps as small as its width, while " +
    "an affine-invariant sampler cannot tell it from a ball. Condition 1 is the standard normal.",
  references: [REFERENCES.goodman2010],
  params: {
    dim: param.integer("Dimension", { min: 1, max: MAX_DIM, default: 2, log: true }),
    condition: param.real("Condition number κ", { min: 1, max: 1e8, default: 25, log: true }),
  },
  offers: [...CLOSED_FORM, "gaussian-prior", "forward-map", "gauss-newton"],
  suggested: { walkers: 512, warmup: 300, steps: 400 },
  names: ({ dim }) => indexedNames("x", dim),

  // Gives the precision is I + coupling · (second difference): a dense rotation that costs only O(dim) to apply.
  build({ dim, condition }) {
    const coupling = dim > 1 ? (condition - 1) / roughness(dim - 1, dim) : 0;
    const variances = tabulate(dim, (k) => (k === 0 ? 1 : 2) / dim / (1 + coupling * roughness(k, dim)));
    const mode = (k: number, i: number) => Math.cos((Math.PI * k * (i + 0.5)) / dim);
    const covariance = (i: number, j: number) =>
      coupling === 0 ? Number(i === j) : total(dim, (k) => variances[k] * mode(k, i) * mode(k, j));
    const springs = coupling === 0 ? 0 : dim - 1;
    const draw = drawChain(dim, coupling);
    const stretches = (count: number) => (x: Vector) =>
      vector(count, (i) =>
        x
          .at(i.add(1).min(dim - 1))
          .sub(x.at(i))
          .mul(Math.sqrt(coupling)),
      );
    return {
      ...leastSquares(dim + springs, (x) => [x, stretches(springs)(x)]),
      start: normalStart(
        dim,
        () => 0,
        () => 1 / Math.sqrt(condition),
      ),
      exact: normalLaw(() => 0, covariance, draw),
      structure: { metric: tangentMetric(Math.max(1, springs), stretches(Math.max(1, springs))) },
    };
  },
});
