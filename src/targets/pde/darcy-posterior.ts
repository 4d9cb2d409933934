/** A log permeability, inferred from point readings of the pressure. */
import { hostFunction, table, type Store, type Vector } from "../../kernel/index.ts";
import { linspace, tabulate } from "../../numerics/arrays.ts";
import type { CosineField } from "../../pde/cosine-field.ts";
import { Darcy, edgeMidpoints, type Conditions } from "../../pde/darcy.ts";
import { Sensors, type Point } from "../../pde/sensors.ts";
import { normalStart, type Model } from "../target.ts";

const PICTURE_SIDE = 48;

export interface Experiment {
  prior: CosineField;
  mesh: number;
  conditions: Conditions;
  sensors: readonly Point[];
}

function solve({ prior, mesh, conditions, sensors }: Experiment, z: Vector) {
  const { horizontal, vertical } = edgeMidpoints(mesh);
  const darcy = new Darcy(mesh, conditions, {
    horizontal: prior.expand(z, horizontal),
    vertical: prior.expand(z, vertical),
  });
  const pressure = darcy.pressure();
  return { darcy, pressure, readings: new Sensors(sensors, mesh).read(pressure) };
}

export const forwardMap = (experiment: Experiment) =>
  hostFunction(experiment.prior.dim, experiment.sensors.length, (z, out) =>
    out.assign(solve(experiment, z).readings),
  );

export function fieldPicture(prior: CosineField) {
  const points = linspace(0, 1, PICTURE_SIDE);
  return hostFunction(prior.dim, PICTURE_SIDE ** 2, (z, out) =>
    out.assign(prior.expand(z, { xs: points, ys: points })),
  );
}

/** `truth` is a picture of the field that made the data. */
export function darcyPosterior(
  experiment: Experiment,
  data: Float64Array,
  noise: number,
  truth: Float64Array,
): Model {
  const { prior, mesh, sensors } = experiment;
  const misfitOf = (readings: Vector) => readings.sub(table(data)).scale(1 / noise);
  return {
    expensive: true,
    logDensity(z, gradient?: Store) {
      const { darcy, pressure, readings } = solve(experiment, z);
      const misfit = misfitOf(readings).stored();
      if (gradient) {
        const sensitivity = darcy.sensitivity(
          pressure,
          new Sensors(sensors, mesh).spread(misfit.scale(-1 / noise)),
        );
        gradient.assign(z.scale(-1));
        prior.pullBack(sensitivity.horizontal, edgeMidpoints(mesh).horizontal, gradient);
        prior.pullBack(sensitivity.vertical, edgeMidpoints(mesh).vertical, gradient);
      }
      return misfit.squaredNorm().add(z.squaredNorm()).mul(-0.5);
    },
    residuals: {
      count: data.length + prior.dim,
      write(z, out) {
        out.slice(0, data.length).assign(misfitOf(solve(experiment, z).readings));
        out.slice(data.length, prior.dim).assign(z);
      },
    },
    start: normalStart(
      prior.dim,
      () => 0,
      () => 0.3,
    ),
    field: {
      name: "log permeability",
      side: PICTURE_SIDE,
      truth,
      of: fieldPicture(prior),
      marks: sensors,
      marksName: "sensors",
    },
    curves: [
      {
        name: "Data fit",
        axes: ["sensor", "pressure"],
        x: tabulate(data.length, (k) => k + 1),
        predict: forwardMap(experiment),
        data: { y: data, noise },
      },
    ],
  };
}
