import { param } from "../../entries/params.ts";
import { REFERENCES } from "../../entries/references.ts";
import { table } from "../../kernel/index.ts";
import { linspace } from "../../numerics/arrays.ts";
import { leastSquares } from "../least-squares.ts";
import { CLOSED_FORM, MAX_DIM, defineTarget, indexedNames, normalStart } from "../target.ts";
import { independentNormals } from "./normal-law.ts";

export const gaussianAniso = defineTarget({
  id: "gaussian-aniso",
  name: "Anisotropic Gaussian",
  formula: String.raw`\log\pi = -\tfrac12 \textstyle\sum_i \lambda_i (x_i - 1)^2,\quad \lambda_i = 0.1, \dots, 100`,
  about:
    "Independent coordinates whose precisions are evenly spaced from 0.1 to 100. The first is thirty times wider " +
    "than the last, and is the slow one. Raise the dimension to see how each sampler scales.",
  references: [REFERENCES.chen2025],
  params: { dim: param.integer("Dimension", { min: 2, max: MAX_DIM, default: 16, log: true }) },
  offers: [...CLOSED_FORM, "forward-map"],
  suggested: { walkers: 256, warmup: 500, steps: 1200 },
  names: ({ dim }) => indexedNames("x", dim),

  build({ dim }) {
    const precisions = linspace(0.1, 100, dim);
    return {
      ...leastSquares(dim, (x) => [x.map((xi) => xi.sub(1)).times(table(precisions.map(Math.sqrt)))]),
      start: normalStart(
        dim,
        () => 1,
        () => 0.1,
      ),
      exact: independentNormals(
        precisions.map(() => 1),
        precisions.map((precision) => precision ** -0.5),
      ),
    };
  },
});
