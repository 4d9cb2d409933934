import { range } from "d3-array";
import { real } from "../../kernel/index.ts";
import { Assembler, multiply, transpose, type Sparse } from "../../numerics/algebra/sparse.ts";
import { orthonormalise, scaled } from "../../numerics/algebra/vectors.ts";
import {
  affineSolver,
  elementPart,
  frozen,
  nodalBasis,
  partOf,
  type AffineProblem,
} from "../../pde/device/affine.ts";
import {
  basisMatrix,
  denseBasis,
  imagesOf,
  indicators,
  project,
  prolong,
  restrict,
  spread,
} from "../../pde/multiscale/core/basis.ts";
import { atCells, blockCentres, cellsAround, pointsOf, type Grid } from "../../pde/multiscale/core/grid.ts";
import { LINE_STIFFNESS } from "../../pde/multiscale/core/q1.ts";
import { channels } from "../../pde/multiscale/media.ts";
import { cemMixedSpace } from "../../pde/multiscale/mixed/cem-mixed.ts";
import { divergence, facesOf, OUTSIDE, velocityMass } from "../../pde/multiscale/mixed/faces.ts";
import { edgeSpace, richardsonSweeps } from "../../pde/multiscale/mixed/iterative.ts";
import type { MixedSpace } from "../../pde/multiscale/mixed/saddle.ts";
import type { Site } from "../../pde/device/sensors.ts";
import { sparseProduct } from "../../pde/device/sparse-product.ts";
import { REFERENCES } from "../../entries/references.ts";
import { defineFrozenBasis, sizeIn, zoneField, zoneLogs, zonesOf } from "./frozen-basis.ts";

const STEP = 0.02;
const TIMES = [1, 3, 5, 15];
const ZONES = 9;

const blocksOf = (grid: Grid) =>
  blockCentres(grid).map((centre) => pointsOf(cellsAround(grid, centre), grid.n));

/** Coarse pressures converge only slowly at a point, so a sensor reads the mean of its block. */
function blockMeans(grid: Grid, sites: readonly Site[]): Sparse {
  const { n, N, r } = grid;
  const blocks = blocksOf(grid);
  const readers = new Assembler(sites.length, grid.n ** 2);
  sites.forEach((site, sensor) => {
    const [I, J] = site.map((x) => Math.min(N - 1, Math.floor((x * n) / r)));
    for (const cell of blocks[J * N + I]) readers.add(sensor, cell, r ** -2);
  });
  return readers.build();
}

function spaceOf(name: string, grid: Grid, kappa: Float64Array): MixedSpace {
  if (name.startsWith("cem"))
    return cemMixedSpace(grid, kappa, { modes: sizeIn(name), layers: 2, constraints: "relaxed" });
  const edges = edgeSpace(grid, kappa, 2, true);
  const traces = [...richardsonSweeps(edges, 1 / 3, sizeIn(name))].at(-1)!;
  return {
    velocities: denseBasis(traces.map((trace) => edges.fineFlux(spread(trace, edges.G.rows)))),
    pressures: indicators(blocksOf(grid)),
  };
}

/**
 * With s the flux so far, the pressure is c = tF − Bs in an orthonormal basis. Then A s′ + BᵀB s = t BᵀF, which is affine in
 * the resistances and needs no saddle point.
 */
function coarseProblem(
  space: MixedSpace,
  masses: Sparse[],
  source: Float64Array,
  means: Sparse,
): AffineProblem {
  const n = Math.sqrt(source.length);
  const velocities = frozen(space.velocities, masses[0].rows);
  const modes = denseBasis(
    orthonormalise(
      space.pressures.map((column) => spread(column, n * n)),
      1e-8,
    ).map((mode) => scaled(mode, n)),
  );
  const coupling = project(divergence(n), velocities, modes);
  const load = restrict(modes, source);
  const units = nodalBasis(range(velocities.length));
  const falls = imagesOf(transpose(coupling), units).map((column) =>
    prolong(modes, spread(column, modes.length), n * n),
  );
  const resistances = masses.map((mass) => partOf(project(mass, velocities), 1 / STEP));
  return {
    size: velocities.length,
    parts: [
      {
        matrix: partOf(project(coupling, units, imagesOf(transpose(coupling), units))),
        load: scaled(multiply(transpose(coupling), load), STEP),
      },
      ...resistances.map((part) => ({ matrix: part, memory: part })),
    ],
    ramped: true,
    readers: basisMatrix(denseBasis(falls.map((fall) => scaled(multiply(means, fall), -1))), means.rows),
    drift: scaled(multiply(means, prolong(modes, load, n * n)), STEP),
    times: TIMES,
  };
}

export const wellTest = defineFrozenBasis({
  id: "well-test",
  name: "Well test",
  formula: String.raw`v = -\kappa\nabla p,\quad p_t + \nabla\!\cdot\! v = f`,
  about:
    "Water goes in at one corner and out at the other, and each sensor reads its block's mean pressure. The coarse models are mixed, so they conserve mass on every block.",
  references: [REFERENCES.wang2020, REFERENCES.cheung2020Iterative],
  names: ZONES,
  unknown: "log factor of each zone",
  quantity: "pressure, at four times",
  times: TIMES.length,
  sensors: [
    [1, 1],
    [3, 1],
    [1, 3],
    [3, 3],
    [5, 5],
    [7, 5],
    [5, 7],
    [7, 7],
  ].map(([i, j]) => [i / 8, j / 8]),
  boundary: { kind: "sealed", label: "no flow" },
  mesh: { blocks: 4, ratio: 8, contrast: 100 },
  coarse: ["cem-2", "cem-3", "sweeps-0", "sweeps-2", "sweeps-0,cem-3"],
  lab: (name) =>
    (name.startsWith("cem")
      ? `solver=cem-mixed&solver.modes=${sizeIn(name)}`
      : `solver=cem-mixed-iter&solver.modes=2&solver.layers=${sizeIn(name)}`) + "&coefficient=channels",
  pose(grid, contrast) {
    const { n } = grid;
    const medium = channels(n, contrast);
    const zones = zonesOf(n, 3);
    const { tail, head } = facesOf(n);
    const source = atCells(
      n,
      (x, y) => (Number(Math.max(x, y) < 0.1) - Number(Math.min(x, y) > 0.9)) / n ** 2,
    );
    const masses = range(ZONES).map((zone) =>
      velocityMass(medium.map((k, cell) => (zones[cell] === zone ? k : Infinity))),
    );
    const faces = range(tail.length).filter((face) => tail[face] !== OUTSIDE && head[face] !== OUTSIDE);
    const halves = new Assembler(faces.length, ZONES);
    faces.forEach((face, k) =>
      [tail[face], head[face]].forEach((cell) => halves.add(k, zones[cell], 0.5 / medium[cell])),
    );
    const resistancesOf = sparseProduct(halves.build());
    const storage: AffineProblem["parts"][number]["matrix"] = (add) =>
      source.forEach((_, cell) => add(cell, cell, 1 / (n * n * STEP)));
    const parts = [
      { matrix: storage, memory: storage, load: source },
      ...faces.map((face) => ({ matrix: elementPart([tail[face], head[face]], LINE_STIFFNESS) })),
    ];
    return {
      medium,
      field: zoneField(zones),
      model(name, sites) {
        const readers = blockMeans(grid, sites);
        const problem =
          name === "fine"
            ? { size: n * n, parts, readers, times: TIMES }
            : coarseProblem(spaceOf(name, grid, medium), masses, source, readers);
        const solve = affineSolver(problem, nodalBasis(range(problem.size)));
        return (z) => {
          const factors = zoneLogs(z)
            .map((log) => log.neg().exp())
            .stored();
          return solve(
            name === "fine" ? resistancesOf(factors).map((resistance) => real(1).div(resistance)) : factors,
          );
        };
      },
    };
  },
});
