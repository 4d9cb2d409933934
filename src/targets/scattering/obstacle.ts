/** This is the entry for one of the obstacles of Yang et al. (2021). */
import { range } from "d3-array";
import { param, sitesOf, type ValuesOf } from "../../entries/params.ts";
import { REFERENCES } from "../../entries/references.ts";
import { hostFunction, hostRandom, table, type HostRandom } from "../../kernel/index.ts";
import { linspace, tabulate } from "../../numerics/arrays.ts";
import { forwardMap } from "../../pde/device/forward-model.ts";
import type { Outline } from "../../pde/device/outline.ts";
import { densityOf, experimentParams, inverseProblem, type Data } from "../inverse-problem.ts";
import type { Box } from "../display.ts";
import { defineTarget, normalStart, type Model, type TargetEntry } from "../target.ts";
import { onRing, ringOf, scatteringModel, waveField, type Experiment } from "./experiment.ts";

const DATA_NODES = 128;
const RADIANS = Math.PI / 180;
/** Listeners are infinitely far away, and are drawn this far beyond the sources. */
const MARGIN = 1.12;
/** These are the least noise that the likelihood assumes, from the first stage of annealing to the last. */
const BLURS = [0.03, 0.02, 0.014, 0.01, 0.007, 0.005, 0.003];

export interface Obstacle extends Pick<TargetEntry, "id" | "name" | "formula" | "about" | "suggested"> {
  outline(order: number): Outline;
  names(order: number): string[];
  /** The values are given by name, and the others are zero. */
  truth: Record<string, number>;
  priorMean: Record<string, number>;
  order: number;
  nodes: number;
  /** This is the radius of the ring of sources. */
  radius: number;
  sources?: number;
  descents?: number;
}

const paramsOf = ({ order, nodes, radius, sources = 12, descents = 0 }: Obstacle) => ({
  mesh: param.integer("Boundary nodes", { min: 16, max: DATA_NODES, default: nodes, multiple: 2 }),
  modes: param.integer("Harmonics", { min: order, max: 8, default: order }),
  wavenumber: param.real("Wavenumber k", { min: 0.02, max: 5, default: 2, log: true }),
  sources: param.integer("Sources", { min: 1, max: 100, default: sources, log: true }),
  radius: param.real("Their distance R", { min: radius, max: 20, default: radius }),
  ...experimentParams({ min: 0.001, max: 0.5, default: 0.03 }, [-180, 180]),
  errors: param.choice("The noise is", ["relative", "absolute"]),
  data: param.choice("Data", ["noisy", "ideal"]),
  anneal: param.choice("Anneal in warm-up", ["yes", "no"]),
  descents: param.integer("With Gauss–Newton steps", { min: 0, max: 100, default: descents }),
});
type Values = ValuesOf<ReturnType<typeof paramsOf>>;

/** The angles are in degrees. The standard ones are as many as the sources. */
const listeners = ({ sensors, sources }: Values) =>
  sitesOf(sensors, () => range(sources).map((m) => [(360 * m) / sources - 180]));

const boxOf = ({ radius }: Values): Box => [
  -MARGIN * radius,
  -MARGIN * radius,
  MARGIN * radius,
  MARGIN * radius,
];

/** The prior would give a speck or a tangle, so a new truth is a draw about the standard one that is still an obstacle. */
function newTruth(
  { outline, sources }: Experiment,
  standard: Float64Array,
  random: HostRandom,
): Float64Array {
  const admits = hostFunction(outline.dim, 1, (z, out) =>
    out.set(0, outline.admits(z, sources).select(1, 0)),
  );
  for (;;) {
    const truth = standard.map(
      (value, i) => (i < 2 ? 0.7 : 1) * value + (i < 2 ? 0.7 : 0.3) * random.normal(),
    );
    if (admits(truth)[0]) return truth;
  }
}

function build(obstacle: Obstacle, params: Values): Model {
  const { mesh, modes, wavenumber, noise, draw } = params;
  const coefficients = (named: Record<string, number>, order: number) =>
    Float64Array.from(obstacle.names(order), (name) => named[name] ?? 0);
  const degrees = listeners(params).flat();
  const experiment: Experiment = {
    outline: obstacle.outline(modes),
    nodes: mesh,
    wavenumber,
    sources: ringOf(params.radius, params.sources),
    angles: degrees.map((angle) => angle * RADIANS),
  };
  const reality = { ...experiment, outline: obstacle.outline(obstacle.order), nodes: DATA_NODES };
  const random = hostRandom(2021, draw);
  const standard = coefficients(obstacle.truth, obstacle.order);
  const truth = draw === 0 ? standard : newTruth(reality, standard, random);
  const exact = forwardMap(scatteringModel(reality))(truth);
  const sds = exact.map((reading) => (params.errors === "relative" ? noise * reading : noise));
  const data: Data = {
    values: exact.map((reading, k) => reading + (params.data === "noisy" ? sds[k] * random.normal() : 0)),
    noise: sds,
  };

  const model = scatteringModel(experiment);
  const mean = coefficients(obstacle.priorMean, modes);
  const blurs = [0, ...BLURS.toReversed()];
  const precisions = table(
    tabulate(
      blurs.length * model.count,
      (k) => 1 / Math.max(sds[k % model.count], blurs[Math.floor(k / model.count)]),
    ),
  );
  const picture = { box: boxOf(params), columns: 48, rows: 48 };
  const wave = waveField(experiment, picture);
  const around = linspace(-180, 180, 121);
  const firstSource = {
    ...experiment,
    sources: experiment.sources.slice(0, 1),
    angles: Array.from(around, (angle) => angle * RADIANS),
  };
  const closed = (outline: Outline) => {
    const trace = outline.tracer(96);
    return (z: ArrayLike<number>) =>
      trace(z).flatMap((point, j, all) => (j === 0 ? [all.at(-1)!, point] : [point]));
  };
  const posterior = inverseProblem(model, data, { mean });
  return {
    ...posterior,
    start: normalStart(
      model.dim,
      (i) => mean[i],
      (i) => (i < 2 ? 1 : 0.1),
    ),
    structure: {
      ...posterior.structure,
      annealing:
        params.anneal === "yes"
          ? {
              stages: BLURS.length,
              descents: params.descents,
              at: (stage) =>
                densityOf(model, data.values, precisions.slice(stage.mul(model.count), model.count), mean),
            }
          : undefined,
    },
    execution: { expensive: true },
    display: {
      field: {
        ...picture,
        name: "wave of one source",
        truth: waveField(reality, picture)(truth)[0],
        of: (z) => wave(z)[0],
        solved: true,
      },
      curves: [
        {
          name: "Data fit",
          axes: ["direction, in degrees", "first source's far field"],
          x: around,
          predict: forwardMap(scatteringModel(firstSource)),
          solved: true,
          data: { x: degrees, y: data.values.slice(0, degrees.length), noise: sds.slice(0, degrees.length) },
        },
      ],
      truthField() {
        const raster = { box: picture.box, columns: 112, rows: 112 };
        const [values, quadrature] = waveField(reality, raster)(truth);
        return {
          field: { ...raster, name: "wave of one source", values, quadrature },
          truth: closed(reality.outline)(truth),
          lineOf: closed(experiment.outline),
        };
      },
    },
  };
}

export const defineObstacle = (obstacle: Obstacle) =>
  defineTarget({
    id: obstacle.id,
    name: obstacle.name,
    formula: obstacle.formula,
    about: obstacle.about,
    references: [REFERENCES.yang2021, REFERENCES.kress1991],
    params: paramsOf(obstacle),
    offers: ["gaussian-prior", "forward-map"],
    suggested: obstacle.suggested,
    examples: {
      "Gibbs sweeps": "sampler=gibbs-pcn&walkers=1&warmup=600",
      "Without annealing": "target.anneal=no&sampler=gibbs-pcn&sampler.rule=paper&walkers=2",
    },
    costly: true,
    pictured: "field",
    names: ({ modes }) => obstacle.names(modes),
    sensorLayout: (params) => ({
      box: boxOf(params),
      boundaries: [],
      sources: ringOf(params.radius, params.sources),
      sensors: listeners(params),
      pointOf: ([angle]) => onRing(MARGIN * params.radius, angle * RADIANS),
      siteAt: ([x, y]) => [Math.atan2(y, x) / RADIANS],
    }),
    build: (params) => build(obstacle, params),
  });
