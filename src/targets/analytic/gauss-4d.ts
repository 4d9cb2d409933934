import { REFERENCES } from "../../entries/references.ts";
import { leastSquares } from "../least-squares.ts";
import { CLOSED_FORM, defineTarget, indexedNames, normalStart } from "../target.ts";
import { independentNormals } from "./normal-law.ts";

const SDS = [1, 0.1, 0.01, 0.001].map(Math.sqrt);

export const gauss4d = defineTarget({
  id: "gauss-4d",
  name: "Four scales",
  formula: String.raw`\pi = \mathcal N\big(0,\ \operatorname{diag}(1,\, 0.1,\, 0.01,\, 0.001)\big)`,
  about:
    "Four independent coordinates, each a tenth of the last in variance. Parallel MALA chains must step by the narrowest, while interacting particles learn all four.",
  references: [REFERENCES.sprungk2023],
  params: {},
  offers: [...CLOSED_FORM, "forward-map"],
  suggested: { walkers: 256, warmup: 300, steps: 500 },
  examples: {
    "ALDI against MALA":
      "sampler=aldi&sampler.accept=ew&sampler.gamma=0.001&sampler2=mala&walkers=100&warmup=1000",
  },
  names: () => indexedNames("x", SDS.length),

  build: () => ({
    ...leastSquares(SDS.length, (x) => SDS.map((sd, i) => x.at(i).div(sd))),
    start: normalStart(
      SDS.length,
      () => 0,
      () => 0.05,
    ),
    exact: independentNormals(
      SDS.map(() => 0),
      SDS,
    ),
  }),
});
