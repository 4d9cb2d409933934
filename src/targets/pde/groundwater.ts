import { param, sitesOf } from "../../entries/params.ts";
import { REFERENCES } from "../../entries/references.ts";
import { real } from "../../kernel/index.ts";
import { CosineField } from "../../pde/device/cosine-field.ts";
import { forwardMap } from "../../pde/device/forward-model.ts";
import type { Point, Site } from "../../pde/device/sensors.ts";
import { ADJOINT, experimentParams, noisy, truthOf } from "../inverse-problem.ts";
import { UNIT_SQUARE, anywhereIn, sidesOf } from "../display.ts";
import { defineTarget, indexedNames } from "../target.ts";
import { TRUTH, trueCoefficients } from "./cosine-truths.ts";
import { darcyModel, darcyPosterior } from "./darcy-posterior.ts";

export const SENSORS: Point[] = [
  ...Array.from({ length: 32 }, (_, k): Point => [
    0.5 + 0.4 * Math.cos((Math.PI * k) / 16),
    0.5 + 0.4 * Math.sin((Math.PI * k) / 16),
  ]),
  [0.5, 0.5],
];

export const aquifer = (modes: number, mesh: number, sensors: readonly Site[] = SENSORS) =>
  darcyModel(
    new CosineField(modes, 0.5, (k) => k ** -1.1),
    mesh,
    { bottom: (x) => x, top: (x) => real(1).sub(x), sides: "sealed" },
    sensors,
  );

/** The data come from one truth on one mesh, so that they stay the same while the model is refined. */
const REALITY = { modes: 10, mesh: 40 };

export const groundwater = defineTarget({
  id: "groundwater",
  name: "Groundwater flow",
  formula: String.raw`-\nabla\!\cdot\!\big(e^{u}\nabla p\big) = 0,\quad y_k = p(s_k) + \text{noise}`,
  about:
    "Infer the log permeability u of an aquifer from 33 pressure readings. Every density is a PDE solve, and every " +
    "gradient an adjoint one. The data pin a few directions tightly and leave the rest to the prior.",
  references: [REFERENCES.beskos2017],
  params: {
    mesh: param.integer("Cells a side", { min: 4, max: REALITY.mesh, default: 20 }),
    modes: param.integer("Modes a side", { min: 2, max: 32, default: 10 }),
    truth: TRUTH,
    ...experimentParams({ min: 0.001, max: 1, default: 0.01 }, [0, 1], [0, 1]),
  },
  offers: ADJOINT,
  examples: {
    "With the Gauss–Newton metric": "sampler=split-inf-mhmc&walkers=1",
    Light: "target.mesh=12&target.modes=6&sampler=split-inf-mhmc&sampler.block=9&walkers=2",
    "The evidence, by SMC": "target.mesh=12&target.modes=6&target.noise=0.03&sampler=smc-pcn",
  },
  suggested: { walkers: 4, warmup: 120, steps: 400, params: { hmc: { leapfrog: 24 } } },
  costly: true,
  pictured: "field",
  names: ({ modes }) => indexedNames("z", modes * modes),

  sensorLayout({ sensors }) {
    const { left, right, top, bottom } = sidesOf(UNIT_SQUARE);
    return {
      ...anywhereIn(UNIT_SQUARE),
      boundaries: [
        { points: bottom, kind: "held", label: "p = x" },
        { points: top, kind: "held", label: "p = 1 − x" },
        { points: left, kind: "sealed", label: "no flow" },
        { points: right, kind: "sealed", label: "no flow" },
      ],
      sensors: sitesOf(sensors, () => SENSORS),
    };
  },

  build(params) {
    const sites = sitesOf(params.sensors, () => SENSORS);
    const reality = aquifer(REALITY.modes, REALITY.mesh, sites);
    const { truth, random } = truthOf(
      2017,
      params.draw,
      trueCoefficients(params.truth, reality.prior.amplitudes),
    );
    const data = noisy(forwardMap(reality)(truth), params.noise, random);
    return darcyPosterior(aquifer(params.modes, params.mesh, sites), data, reality, truth);
  },
});
