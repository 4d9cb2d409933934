import { param } from "../../entries/params.ts";
import { REFERENCES } from "../../entries/references.ts";
import { hostFunction, hostRandom, real, table, type Vector } from "../../kernel/index.ts";
import { linspace } from "../../numerics/arrays.ts";
import { CosineField } from "../../pde/cosine-field.ts";
import { Darcy, edgeMidpoints } from "../../pde/darcy.ts";
import { Sensors, type Point } from "../../pde/sensors.ts";
import { defineTarget, indexedNames, normalStart } from "../target.ts";

const SMOOTHNESS = 1.1;
const PICTURE_SIDE = 48;
/** The data come from one truth on one mesh, so that they stay the same while the model is refined. */
const TRUTH = new CosineField(10, SMOOTHNESS);
const DATA_MESH = 40;

export const SENSORS: Point[] = [
  ...Array.from({ length: 32 }, (_, k): Point => [
    0.5 + 0.4 * Math.cos((Math.PI * k) / 16),
    0.5 + 0.4 * Math.sin((Math.PI * k) / 16),
  ]),
  [0.5, 0.5],
];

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
  return TRUTH.amplitudes.map((amplitude, i) => {
    const [across, up] = [i % 10, Math.floor(i / 10)];
    if (truth === "broad") return BROAD[up]?.[across] ?? 0;
    const wave = Math.sin((across + 0.5) ** 2 + (up + 0.5) ** 2);
    return truth === "paper" ? wave / Math.sqrt(amplitude) : wave;
  });
}

function flow(prior: CosineField, mesh: number, z: Vector) {
  const { horizontal, vertical } = edgeMidpoints(mesh);
  const darcy = new Darcy(mesh, {
    horizontal: prior.expand(z, horizontal),
    vertical: prior.expand(z, vertical),
  });
  return {
    darcy,
    pressure: darcy.pressure(
      (x) => x,
      (x) => real(1).sub(x),
    ),
  };
}

export const forwardMap = (prior: CosineField, mesh: number) =>
  hostFunction(prior.dim, SENSORS.length, (z, out) =>
    out.assign(new Sensors(SENSORS, mesh).read(flow(prior, mesh, z).pressure)),
  );

function picture(prior: CosineField) {
  const points = linspace(0, 1, PICTURE_SIDE);
  return hostFunction(prior.dim, PICTURE_SIDE ** 2, (z, out) =>
    out.assign(prior.expand(z, { xs: points, ys: points })),
  );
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
    mesh: param.integer("Cells a side", { min: 4, max: DATA_MESH, default: 20 }),
    modes: param.integer("Modes a side", { min: 2, max: 32, default: 10 }),
    noise: param.real("Noise sd", { min: 0.001, max: 1, default: 0.01, log: true }),
    truth: param.choice("Truth", TRUTHS),
  },
  offers: ["gradient", "gaussian-prior", "forward-map"],
  suggested: { sampler: "hmc", walkers: 2, warmup: 80, steps: 400, samplerParams: { leapfrog: 24 } },
  names: ({ modes }) => indexedNames("z", modes * modes),

  build({ mesh, modes, noise, truth }) {
    const prior = new CosineField(modes, SMOOTHNESS);
    const sensors = new Sensors(SENSORS, mesh);
    const random = hostRandom(2017);
    const data = forwardMap(
      TRUTH,
      DATA_MESH,
    )(trueCoefficients(truth)).map((p) => p + noise * random.normal());
    return {
      expensive: true,
      logDensity(z, gradient) {
        const { darcy, pressure } = flow(prior, mesh, z);
        const residual = sensors
          .read(pressure)
          .sub(table(data))
          .scale(1 / noise)
          .stored();
        if (gradient) {
          const sensitivity = darcy.sensitivity(pressure, sensors.spread(residual.scale(-1 / noise)));
          gradient.assign(z.scale(-1));
          prior.pullBack(sensitivity.horizontal, edgeMidpoints(mesh).horizontal, gradient);
          prior.pullBack(sensitivity.vertical, edgeMidpoints(mesh).vertical, gradient);
        }
        return residual.squaredNorm().add(z.squaredNorm()).mul(-0.5);
      },
      start: normalStart(
        prior.dim,
        () => 0,
        () => 0.3,
      ),
      inverse: {
        fieldName: "log permeability",
        readingName: "pressure",
        side: PICTURE_SIDE,
        truth: picture(TRUTH)(trueCoefficients(truth)),
        field: picture(prior),
        sensors: SENSORS,
        data,
        noise,
        predict: forwardMap(prior, mesh),
      },
    };
  },
});
