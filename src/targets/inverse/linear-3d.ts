import { REFERENCES } from "../../entries/references.ts";
import { independentNormals } from "../analytic/normal-law.ts";
import { leastSquares } from "../least-squares.ts";
import { CLOSED_FORM, defineTarget, indexedNames, normalStart } from "../target.ts";

const GAINS = [1, 5, 25];

export const linear3d = defineTarget({
  id: "linear-3d",
  name: "Stiff linear map",
  formula: String.raw`G(\theta) = (\theta_1,\, 5\theta_2,\, 25\theta_3),\quad y = (1,\, 5,\, 25)`,
  about:
    "Three measurements of very different precision, and no prior. Multiscale dynamics crawls here, until gfALDI's covariance preconditions it.",
  references: [REFERENCES.pavliotis2022],
  params: {},
  offers: [...CLOSED_FORM, "forward-map"],
  suggested: { walkers: 256, warmup: 300, steps: 500, params: { multiscale: { precondition: "gf-aldi" } } },
  examples: {
    Preconditioning: "sampler=multiscale&sampler2=multiscale&sampler2.precondition=none&walkers=64",
  },
  names: () => indexedNames("theta", GAINS.length),

  build: () => ({
    ...leastSquares(GAINS.length, (theta) => GAINS.map((gain, i) => theta.at(i).sub(1).mul(gain))),
    start: normalStart(
      GAINS.length,
      () => 0,
      () => 1,
    ),
    exact: independentNormals(
      GAINS.map(() => 1),
      GAINS.map((gain) => 1 / gain),
    ),
  }),
});
