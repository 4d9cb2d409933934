/** This is a log permeability, inferred from point readings of the pressure. */
import { hostFunction, type Store } from "../../kernel/index.ts";
import type { CosineField } from "../../pde/device/cosine-field.ts";
import { Darcy, edgeMidpoints, type Conditions } from "../../pde/device/darcy.ts";
import { onHost, type ForwardModel, type Solution } from "../../pde/device/forward-model.ts";
import { Sensors, bilinear, type Site } from "../../pde/device/sensors.ts";
import { dataFit, inverseProblem, type Data } from "../inverse-problem.ts";
import { UNIT_SQUARE, pixelCentres, type Raster } from "../display.ts";
import { normalStart, type Model } from "../target.ts";

const PICTURE: Raster = { box: UNIT_SQUARE, columns: 48, rows: 48 };

export interface DarcyModel extends ForwardModel<Solution & { pressure: Store }> {
  prior: CosineField;
  mesh: number;
}

export function darcyModel(
  prior: CosineField,
  mesh: number,
  conditions: Conditions,
  sites: readonly Site[],
): DarcyModel {
  const { horizontal, vertical } = edgeMidpoints(mesh);
  const sensors = new Sensors(
    sites.map((site) => bilinear(site, mesh)),
    (mesh + 1) ** 2,
  );
  return {
    prior,
    mesh,
    dim: prior.dim,
    count: sensors.count,
    solve(z) {
      const darcy = new Darcy(mesh, conditions, {
        horizontal: prior.expand(z, horizontal),
        vertical: prior.expand(z, vertical),
      });
      const pressure = darcy.pressure();
      return {
        pressure,
        readings: sensors.read(pressure),
        pullBack(weights, gradient) {
          const sensitivity = darcy.sensitivity(pressure, sensors.spread(weights));
          prior.pullBack(sensitivity.horizontal, horizontal, gradient);
          prior.pullBack(sensitivity.vertical, vertical, gradient);
        },
      };
    },
  };
}

const pictureOf = (prior: CosineField) =>
  hostFunction(prior.dim, PICTURE.columns * PICTURE.rows, (z, out) =>
    out.assign(prior.expand(z, pixelCentres(PICTURE))),
  );

/** `reality` made the data, from the coefficients `truth`. */
export function darcyPosterior(
  model: DarcyModel,
  data: Data,
  reality: DarcyModel,
  truth: Float64Array,
): Model {
  const side = reality.mesh + 1;
  return {
    ...inverseProblem(model, data, model.prior),
    start: normalStart(
      model.dim,
      () => 0,
      () => 0.3,
    ),
    execution: { expensive: true },
    display: {
      field: {
        ...PICTURE,
        name: "log permeability",
        truth: pictureOf(reality.prior)(truth),
        of: pictureOf(model.prior),
      },
      curves: [dataFit(model, data, "pressure")],
      truthField: () => ({
        field: {
          name: "pressure",
          box: UNIT_SQUARE,
          columns: side,
          rows: side,
          values: onHost(reality, side * side, ({ pressure }) => pressure)(truth),
        },
      }),
    },
  };
}
