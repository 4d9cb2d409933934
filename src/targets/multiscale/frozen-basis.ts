/**
 * This is the entry for an inverse problem whose coarse models are multiscale bases, built once in float64 and then
 * frozen.
 */
import { range } from "d3-array";
import { param, sitesOf } from "../../entries/params.ts";
import { hostFunction, hostRandom, table, type Vector } from "../../kernel/index.ts";
import { Assembler, type Sparse } from "../../numerics/algebra/sparse.ts";
import { tabulate } from "../../numerics/arrays.ts";
import { forwardMap } from "../../pde/device/forward-model.ts";
import { atCells, gridOf, type Grid } from "../../pde/multiscale/core/grid.ts";
import { lineOf, type Mesh } from "../../pde/multiscale/core/q1.ts";
import { linear, type Point, type Site } from "../../pde/device/sensors.ts";
import { dataFit, experimentParams, noisy } from "../inverse-problem.ts";
import { UNIT_SQUARE, anywhereIn, sidesOf, type TruthField, type Boundary } from "../display.ts";
import { defineTarget, indexedNames, type TargetEntry } from "../target.ts";
import { LEVELLED, levelParams, modelOf, withLevels } from "./hierarchy.ts";

/** Beyond this a direct solve in float32 is wrong by more than the noise. */
const FLOAT32_CONTRAST = 100;

export interface ProblemSetup {
  /** Gives the readings at some sites, time by time, on the `fine` model or a coarse one. */
  model(name: string, sites: readonly Site[]): (z: Vector) => Vector;
  /** Gives the unknown, on each cell. */
  field(z: Vector): Vector;
  /** This holds the known coefficient, on each cell. */
  medium: Float64Array;
  lineOf?: TruthField["lineOf"];
}

export interface FrozenBasis extends Pick<
  TargetEntry,
  "id" | "name" | "formula" | "about" | "references" | "examples"
> {
  names: string[] | number;
  /** This says what the unknown and the readings are. */
  unknown: string;
  quantity: string;
  /** Each sensor takes this many readings. */
  times: number;
  sensors: Point[];
  /** The noise is a share of the largest reading. */
  noise?: number;
  boundary: Pick<Boundary, "kind" | "label">;
  mesh: { blocks: number; ratio: number; contrast: number };
  coarse: string[];
  /** Gives the lab's keys for a coarse model. */
  lab(name: string): string;
  pose(grid: Grid, contrast: number): ProblemSetup;
}

/** Gives bilinear readings. On a broken mesh, each is of the block that its site is in. */
export function readersOn(mesh: Mesh, sites: readonly Site[]): Sparse {
  const readers = new Assembler(sites.length, mesh.side ** 2);
  sites.forEach((site, sensor) => {
    const [across, up] = site.map((x) =>
      linear(x, mesh.grid.n).map(([, weight], k, [[cell]]) => [lineOf(mesh, cell) + k, weight]),
    );
    for (const [j, t] of up) for (const [i, s] of across) readers.add(sensor, j * mesh.side + i, s * t);
  });
  return readers.build();
}

/** Gives the zone of each cell, for so many a side. */
export const zonesOf = (n: number, zones: number) =>
  atCells(n, (x, y) => Math.floor(zones * y) * zones + Math.floor(zones * x));

/** A zone's coefficient is multiplied by exp(z/2). */
export const zoneLogs = (z: Vector) => z.scale(0.5);
export const zoneField = (zones: Float64Array) => (z: Vector) =>
  table(zones).map((zone) => zoneLogs(z).at(zone.toInt()));

/** Gives the number that ends a coarse model's name. */
export const sizeIn = (name: string) => Number(/\d+$/.exec(name)![0]);

export const evenSites = (side: number, place: (k: number) => number) =>
  range(side * side).map((k): Point => [place(k % side), place(Math.floor(k / side))]);

export function defineFrozenBasis(spec: FrozenBasis): TargetEntry {
  const names = typeof spec.names === "number" ? indexedNames("z", spec.names) : spec.names;
  const { blocks, ratio, contrast } = spec.mesh;
  return defineTarget({
    id: spec.id,
    name: spec.name,
    formula: spec.formula,
    about: spec.about,
    references: spec.references,
    examples: spec.examples,
    params: {
      blocks: param.integer("Blocks a side", { min: 3, max: 6, default: blocks }),
      ratio: param.integer("Cells a side of a block", { min: 4, max: 8, default: ratio }),
      contrast: param.real("Contrast of the medium", {
        min: 1,
        max: contrast < 10 ? 10 : 1e4,
        default: contrast,
        log: true,
      }),
      ...levelParams(...spec.coarse),
      ...experimentParams(
        { label: "Noise, of the top reading", min: 0.002, max: 0.5, default: spec.noise ?? 0.02 },
        [0, 1],
        [0, 1],
      ),
    },
    offers: LEVELLED,
    suggested: { walkers: 16, ensembles: 2, warmup: 80, steps: 500 },
    costly: true,
    pictured: "field",
    names: () => names,
    lab: (params) =>
      `${spec.lab((params.coarse === "fine" ? spec.coarse[0] : params.coarse).split(",")[0])}&cells=${params.blocks * params.ratio}&blocks=${params.blocks}&coefficient.contrast=${params.contrast}`,
    sensorLayout: ({ sensors }) => ({
      ...anywhereIn(UNIT_SQUARE),
      boundaries: Object.entries(sidesOf(UNIT_SQUARE)).map(([side, points]) => ({
        points,
        ...spec.boundary,
        ...(side !== "top" && { label: undefined }),
      })),
      sensors: sitesOf(sensors, () => spec.sensors),
    }),

    build(params) {
      const n = params.blocks * params.ratio;
      const setup = spec.pose(gridOf(n, params.blocks), params.contrast);
      const sites = sitesOf(params.sensors, () => spec.sensors);
      const model = (name: string) =>
        modelOf(names.length, spec.times * sites.length, setup.model(name, sites));
      const fine = model("fine");
      const random = hostRandom(2020, params.draw);
      const truth = tabulate(fine.dim, random.normal);
      const readings = forwardMap(fine)(truth);
      const data = noisy(
        readings,
        params.noise * (readings.reduce((most, x) => Math.max(most, Math.abs(x)), 0) || 1),
        random,
      );
      const raster = { box: UNIT_SQUARE, columns: n, rows: n };
      const field = hostFunction(fine.dim, n * n, (z, out) => out.assign(setup.field(z)));
      return {
        ...withLevels(fine, data, params, model),
        ...(params.contrast > FLOAT32_CONTRAST && {
          execution: {
            expensive: true,
            float32Checked: false,
            gpuUnsupportedReason: `a float32 solve is too coarse beyond a contrast of ${FLOAT32_CONTRAST}`,
          },
        }),
        display: {
          field: { ...raster, name: spec.unknown, truth: field(truth), of: field },
          curves: [dataFit(fine, data, spec.quantity)],
          truthField: () => ({
            field:
              params.contrast > 1
                ? { ...raster, name: "medium", values: setup.medium.map(Math.log) }
                : { ...raster, name: spec.unknown, values: field(truth) },
            truth: setup.lineOf?.(truth),
            lineOf: setup.lineOf,
          }),
        },
      };
    },
  });
}
