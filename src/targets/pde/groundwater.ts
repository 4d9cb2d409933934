import { param } from "../../entries/params.ts";
import { REFERENCES } from "../../entries/references.ts";
import { hostRandom, real } from "../../kernel/index.ts";
import { CosineField } from "../../pde/cosine-field.ts";
import type { Point } from "../../pde/sensors.ts";
import { defineTarget, indexedNames } from "../target.ts";
import { darcyPosterior, fieldPicture, forwardMap, type Experiment } from "./darcy-posterior.ts";

export const SENSORS: Point[] = [
  ...Array.from({ length: 32 }, (_, k): Point => [
    0.5 + 0.4 * Math.cos((Math.PI * k) / 16),
    0.5 + 0.4 * Math.sin((Math.PI * k) / 16),
  ]),
  [0.5, 0.5],
];

export const aquifer = (modes: number, mesh: number): Experiment => ({
  prior: new CosineField(modes, 0.5, (k) => k ** -1.1),
  mesh,
  conditions: { bottom: (x) => x, top: (x) => real(1).sub(x), sides: "sealed" },
  sensors: SENSORS,
});

/** The data come from one truth on one mesh, so that they stay the same while the model is refined. */
const REALITY = aquifer(10, 40);

const BROAD = [
  [0.3, -3.1, 2.3, 2.5],
  [1.1, 1.5, -2.9, 2.1],
  [-0.2, 4.3, -1, 2.3],
  [-4, -4.6, -0.5, -1.3],
];
const TRUTHS = ["broad", "paper", "faint"] as const;

/**
 * The paper's truth is far rougher than its prior, and mostly finer than the sensors can see. `faint` is its pattern
 * at the prior's size. `broad` has large features that the sensors do see, so the posterior mean comes to resemble it.
 */
export function trueCoefficients(truth: (typeof TRUTHS)[number]): Float64Array {
  return REALITY.prior.amplitudes.map((amplitude, i) => {
    const [across, up] = [i % 10, Math.floor(i / 10)];
    if (truth === "broad") return BROAD[up]?.[across] ?? 0;
    const wave = Math.sin((across + 0.5) ** 2 + (up + 0.5) ** 2);
    return truth === "paper" ? wave / Math.sqrt(amplitude) : wave;
  });
}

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
    noise: param.real("Noise sd", { min: 0.001, max: 1, default: 0.01, log: true }),
    truth: param.choice("Truth", TRUTHS),
  },
  offers: ["gradient", "gaussian-prior", "forward-map"],
  suggested: { walkers: 4, warmup: 120, steps: 400, params: { hmc: { leapfrog: 24 } } },
  costly: true,
  pictured: "field",
  names: ({ modes }) => indexedNames("z", modes * modes),

  build({ mesh, modes, noise, truth }) {
    const [random, z] = [hostRandom(2017), trueCoefficients(truth)];
    const data = forwardMap(REALITY)(z).map((p) => p + noise * random.normal());
    return darcyPosterior(aquifer(modes, mesh), data, noise, fieldPicture(REALITY.prior)(z));
  },
});
