import { range } from "d3-array";
import { param, sitesOf } from "../../entries/params.ts";
import { REFERENCES } from "../../entries/references.ts";
import { hostFunction, type Store } from "../../kernel/index.ts";
import { CosineField } from "../../pde/device/cosine-field.ts";
import { FIN, FinMesh, inFin } from "../../pde/device/fin-mesh.ts";
import { Fin } from "../../pde/device/fin.ts";
import { forwardMap, onHost, type ForwardModel, type Solution } from "../../pde/device/forward-model.ts";
import { Sensors, type Point, type Site } from "../../pde/device/sensors.ts";
import { ADJOINT, dataFit, experimentParams, inverseProblem, noisy, truthOf } from "../inverse-problem.ts";
import { pixelCentres, pixelsOf, type Raster } from "../display.ts";
import { defineTarget, indexedNames, normalStart } from "../target.ts";
import { TRUTH, trueCoefficients } from "./cosine-truths.ts";

const TRUE_MODES = 10;
/** Standard sensors sit on this mesh's nodes, which every finer mesh has too. */
const SENSOR_MESH = 8;
const PICTURE: Raster = { box: [-FIN.width, 0, FIN.width, FIN.height], columns: 96, rows: 64 };

/** The modes are normalised on the whole box, of area 24. */
const priorOf = (modes: number) => new CosineField(modes, 0.5, (k) => k ** -1.2 / Math.sqrt(24));

/** Gives every third node of the cooled boundary, plate by plate. */
function standardSensors(mesh = new FinMesh(SENSOR_MESH)): Point[] {
  return mesh.nodes
    .filter((_, k) => mesh.cooled[k] > 0)
    .sort((a, b) => a[1] - b[1] || a[0] - b[0])
    .filter((_, k) => k % 3 === 0);
}

export function finModel(
  modes: number,
  mesh: FinMesh,
  sites: readonly Site[],
): ForwardModel<Solution & { temperature: Store }> {
  const prior = priorOf(modes);
  const sensors = new Sensors(
    sites.map((site) => [[mesh.nearest(site), 1]]),
    mesh.nodes.length,
  );
  return {
    dim: prior.dim,
    count: sensors.count,
    solve(z) {
      const [horizontal, vertical] = mesh.grids.map((grid) => prior.expand(z, grid));
      const fin = new Fin(mesh, horizontal.concat(vertical));
      const temperature = fin.temperature();
      return {
        temperature,
        readings: sensors.read(temperature),
        pullBack(weights, gradient) {
          const sensitivity = fin.sensitivity(temperature, sensors.spread(weights));
          prior.pullBack(sensitivity.slice(0, horizontal.length), mesh.grids[0], gradient);
          prior.pullBack(sensitivity.slice(horizontal.length, vertical.length), mesh.grids[1], gradient);
        },
      };
    },
  };
}

const inside = () => pixelsOf(PICTURE).map(([x, y]) => inFin(Math.abs(x), y));

function pictureOf(prior: CosineField) {
  const mask = inside();
  const whole = hostFunction(prior.dim, mask.length, (z, out) =>
    out.assign(prior.expand(z, pixelCentres(PICTURE))),
  );
  return (z: ArrayLike<number>) => whole(z).map((u, k) => (mask[k] ? u : NaN));
}

function cooledBoundary(): Point[] {
  const { post, plate, width, height } = FIN;
  const right = range(1, height + 1).flatMap((y): Point[] => [
    [post, y - plate],
    [width, y - plate],
    [width, y],
    [post, y],
  ]);
  const half: Point[] = [[post, 0], ...right];
  return [...half, ...half.toReversed().map(([x, y]): Point => [-x, y])];
}

export const thermalFin = defineTarget({
  id: "thermal-fin",
  name: "Thermal fin",
  formula: String.raw`-\nabla\!\cdot\!\big(e^{u}\nabla p\big) = 0,\quad e^{u}\partial_n p = -0.1\,p`,
  about:
    "Heat enters at the root and leaves through the skin, where it is read. Infer the log conductivity u. Every mode of the prior is mirror symmetric, so a sensor reads the same on either side.",
  references: [REFERENCES.beskos2017],
  params: {
    mesh: param.integer("Cells to a unit", { min: 4, max: 16, default: SENSOR_MESH, multiple: 4 }),
    modes: param.integer("Modes a side", { min: 2, max: 16, default: TRUE_MODES }),
    truth: TRUTH,
    ...experimentParams(
      { label: "Noise, of the top reading", min: 0.001, max: 0.5, default: 0.005 },
      [-FIN.width, FIN.width],
      [0, FIN.height],
    ),
  },
  offers: ADJOINT,
  suggested: { walkers: 4, warmup: 120, steps: 400, params: { hmc: { leapfrog: 24 } } },
  examples: { "With the Gauss–Newton metric": "sampler=split-inf-mhmc&walkers=1" },
  costly: true,
  pictured: "field",
  names: ({ modes }) => indexedNames("z", modes * modes),

  sensorLayout(params) {
    const mesh = new FinMesh(params.mesh);
    return {
      box: PICTURE.box,
      boundaries: [
        {
          points: [
            [-FIN.post, 0],
            [FIN.post, 0],
          ],
          kind: "driven",
          label: "heat in",
        },
        { points: cooledBoundary(), kind: "open", label: "cooled" },
      ],
      sensors: sitesOf(params.sensors, standardSensors),
      pointOf: ([x, y]) => [x, y],
      siteAt(point) {
        const [x, y] = mesh.nodes[mesh.nearest(point)];
        return [Math.sign(point[0]) * x, y];
      },
    };
  },

  build(params) {
    const mesh = new FinMesh(params.mesh);
    const sites = sitesOf(params.sensors, standardSensors);
    const prior = priorOf(params.modes);
    const truePrior = priorOf(TRUE_MODES);
    // No mesh here resolves the finest modes, so the data come from the one that is used.
    const [model, reality] = [params.modes, TRUE_MODES].map((modes) => finModel(modes, mesh, sites));
    const standard = trueCoefficients(
      params.truth,
      truePrior.amplitudes.map((a) => a * Math.sqrt(24)),
    );
    // The fin's prior is so narrow that a truth of its size would leave the readings almost as they are.
    const { truth, random } = truthOf(
      2017,
      params.draw,
      standard.map((z) => (params.truth === "broad" ? 3 : 1) * z),
    );
    const readings = forwardMap(reality)(truth);
    const data = noisy(readings, params.noise * Math.max(...readings), random);
    return {
      ...inverseProblem(model, data, prior),
      start: normalStart(
        prior.dim,
        () => 0,
        () => 0.3,
      ),
      execution: { expensive: true },
      display: {
        field: {
          ...PICTURE,
          name: "log conductivity",
          truth: pictureOf(truePrior)(truth),
          of: pictureOf(prior),
        },
        curves: [dataFit(model, data, "temperature")],
        truthField() {
          const nodal = onHost(reality, mesh.nodes.length, ({ temperature }) => temperature)(truth);
          const mask = inside();
          const values = Float64Array.from(pixelsOf(PICTURE), (pixel, k) =>
            mask[k] ? nodal[mesh.nearest(pixel)] : NaN,
          );
          return { field: { ...PICTURE, name: "temperature", values } };
        },
      },
    };
  },
});
