import { param, sitesOf } from "../../entries/params.ts";
import { REFERENCES } from "../../entries/references.ts";
import { hostRandom } from "../../kernel/index.ts";
import { tabulate } from "../../numerics/arrays.ts";
import { CosineField } from "../../pde/device/cosine-field.ts";
import { forwardMap } from "../../pde/device/forward-model.ts";
import type { Point, Site } from "../../pde/device/sensors.ts";
import { ADJOINT, experimentParams, noisy } from "../inverse-problem.ts";
import { UNIT_SQUARE, anywhereIn, sidesOf } from "../display.ts";
import { defineTarget, indexedNames } from "../target.ts";
import { darcyModel, darcyPosterior } from "./darcy-posterior.ts";

const MAX_MODES = 11;
const SENSORS = Array.from({ length: 81 }, (_, k): Point => [
  ((k % 9) + 1) / 10,
  (Math.floor(k / 9) + 1) / 10,
]);

/** The modes are products of plain cosines, not normalised, as in the code of Pavliotis et al. (2022). */
export const drainedSquare = (modes: number, mesh: number, sensors: readonly Site[] = SENSORS) =>
  darcyModel(
    new CosineField(modes, 0, (k) => 0.5 / (k ** 2 + 9)),
    mesh,
    { source: 50, sides: "drained" },
    sensors,
  );

export const darcyKl = defineTarget({
  id: "darcy-kl",
  name: "Darcy flow with a source",
  formula: String.raw`-\nabla\!\cdot\!\big(e^{a}\nabla p\big) = 50,\quad p|_{\partial D} = 0`,
  about:
    "Rain falls evenly on a square that drains at its edges, and 81 gauges read the pressure. The map from the modes of a to the readings is nearly linear, which suits the derivative-free methods.",
  references: [REFERENCES.pavliotis2022],
  params: {
    mesh: param.integer("Cells a side", { min: 4, max: 40, default: 20 }),
    modes: param.integer("Modes a side", { min: 2, max: MAX_MODES, default: 4 }),
    ...experimentParams({ min: 0.001, max: 1, default: 0.01 }, [0, 1], [0, 1]),
  },
  offers: ADJOINT,
  suggested: { walkers: 4, warmup: 150, steps: 400, params: { multiscale: { precondition: "gf-aldi" } } },
  examples: { "Derivative-free": "sampler=gf-aldi&ensembles=2", "The paper's 64 modes": "target.modes=8" },
  costly: true,
  pictured: "field",
  names: ({ modes }) => indexedNames("theta", modes * modes),

  sensorLayout: ({ sensors }) => ({
    ...anywhereIn(UNIT_SQUARE),
    boundaries: Object.entries(sidesOf(UNIT_SQUARE)).map(([side, points]) => ({
      points,
      kind: "held",
      label: side === "top" ? "rain falls within, and p = 0 all round" : undefined,
    })),
    sensors: sitesOf(sensors, () => SENSORS),
  }),

  build({ mesh, modes, noise, draw, sensors }) {
    const model = drainedSquare(
      modes,
      mesh,
      sitesOf(sensors, () => SENSORS),
    );
    const random = hostRandom(2022, draw);
    // More modes refine the same truth.
    const drawn = tabulate(MAX_MODES ** 2, random.normal);
    const truth = tabulate(modes ** 2, (i) => drawn[Math.floor(i / modes) * MAX_MODES + (i % modes)]);
    return darcyPosterior(model, noisy(forwardMap(model)(truth), noise, random), model, truth);
  },
});
