import { param } from "../../entries/params.ts";
import { REFERENCES } from "../../entries/references.ts";
import { hostRandom } from "../../kernel/index.ts";
import { tabulate } from "../../numerics/arrays.ts";
import { CosineField } from "../../pde/cosine-field.ts";
import type { Point } from "../../pde/sensors.ts";
import { defineTarget, indexedNames } from "../target.ts";
import { darcyPosterior, fieldPicture, forwardMap, type Experiment } from "./darcy-posterior.ts";

const MOST_MODES = 11;
const SENSORS = Array.from({ length: 81 }, (_, k): Point => [
  ((k % 9) + 1) / 10,
  (Math.floor(k / 9) + 1) / 10,
]);

/** The modes are products of plain cosines, not normalised, as in the code of Pavliotis et al. (2022). */
export const drainedSquare = (modes: number, mesh: number): Experiment => ({
  prior: new CosineField(modes, 0, (k) => 0.5 / (k ** 2 + 9)),
  mesh,
  conditions: { source: 50, sides: "drained" },
  sensors: SENSORS,
});

export const darcyKl = defineTarget({
  id: "darcy-kl",
  name: "Darcy flow with a source",
  formula: String.raw`-\nabla\!\cdot\!\big(e^{a}\nabla p\big) = 50,\quad p|_{\partial D} = 0`,
  about:
    "Rain falls evenly on a square that drains at its edges, and 81 gauges read the pressure. The map from the modes of a to the readings is nearly linear, which suits the derivative-free methods.",
  references: [REFERENCES.pavliotis2022],
  params: {
    mesh: param.integer("Cells a side", { min: 4, max: 40, default: 20 }),
    modes: param.integer("Modes a side", { min: 2, max: MOST_MODES, default: 4 }),
    noise: param.real("Noise sd", { min: 0.001, max: 1, default: 0.01, log: true }),
  },
  offers: ["gradient", "gaussian-prior", "forward-map"],
  suggested: { walkers: 4, warmup: 150, steps: 400, params: { multiscale: { precondition: "gf-aldi" } } },
  examples: { "Derivative-free": "sampler=gf-aldi&ensembles=2", "The paper's 64 modes": "target.modes=8" },
  costly: true,
  pictured: "field",
  names: ({ modes }) => indexedNames("theta", modes * modes),

  build({ mesh, modes, noise }) {
    const experiment = drainedSquare(modes, mesh);
    const random = hostRandom(2022);
    // More modes refine the same truth.
    const drawn = tabulate(MOST_MODES ** 2, random.normal);
    const truth = tabulate(modes ** 2, (i) => drawn[Math.floor(i / modes) * MOST_MODES + (i % modes)]);
    const data = forwardMap(experiment)(truth).map((p) => p + noise * random.normal());
    return darcyPosterior(experiment, data, noise, fieldPicture(experiment.prior)(truth));
  },
});
