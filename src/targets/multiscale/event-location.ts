import { range } from "d3-array";
import { hostFunction, local, loop, table, type Real, type Vector } from "../../kernel/index.ts";
import { piecewise } from "../../kernel/lib/piecewise.ts";
import { symmetricEigen } from "../../numerics/algebra/eigen.ts";
import { diagonalMatrix, multiply, toDense, transpose, type Sparse } from "../../numerics/algebra/sparse.ts";
import { unit } from "../../numerics/algebra/vectors.ts";
import { total } from "../../numerics/arrays.ts";
import { normalPdf } from "../../numerics/normal.ts";
import { basisMatrix, denseBasis, project, prolong } from "../../pde/multiscale/core/basis.ts";
import { atCells } from "../../pde/multiscale/core/grid.ts";
import { atNodes, type Mesh } from "../../pde/multiscale/core/q1.ts";
import { leapfrogLimit } from "../../pde/multiscale/core/stepping.ts";
import { fineSubspace } from "../../pde/multiscale/core/subspace.ts";
import { dgSystem, type System } from "../../pde/multiscale/core/system.ts";
import { layered } from "../../pde/multiscale/media.ts";
import { waveSpace } from "../../pde/multiscale/spectral/wave.ts";
import type { Point } from "../../pde/device/sensors.ts";
import { sparseProduct } from "../../pde/device/sparse-product.ts";
import { REFERENCES } from "../../entries/references.ts";
import { defineFrozenBasis, readersOn, sizeIn } from "./frozen-basis.ts";

const INTERVAL = 0.04;
const SAMPLES = 24;
const FREQUENCY = 4;
const WIDTH = 0.1;
const REACH = 6;

let fitted: ((x: Real) => Real[]) | undefined;

/** Takes a standard normal to a uniform on (−1, 1), so that the prior is uniform and pCN can still be used. */
function uniform(z: Real): Real {
  const simpson = (x: number) =>
    (x / 300) * total(101, (k) => (k % 100 === 0 ? 1 : k % 2 ? 4 : 2) * normalPdf((k * x) / 100));
  const [size] = (fitted ??= piecewise((x) => [2 * simpson(x)], REACH))(z.abs());
  return z.lt(0).select(size.neg(), size);
}

const placeOf = (z: Vector) => [0, 1].map((axis) => uniform(z.at(axis)).mul(0.3).add(0.5));

function bumpAt(z: Vector, xs: Float64Array, ys: Float64Array): Vector {
  const [x, y] = placeOf(z);
  const across = table(xs);
  const up = table(ys);
  return across.map((at, k) =>
    at
      .sub(x)
      .square()
      .add(up.at(k).sub(y).square())
      .mul(-(WIDTH ** -2))
      .exp(),
  );
}

/** The oscillator follows u″ = −K u + pulse(t)·P bump, with the bump at the nodes. */
interface Oscillator {
  stiffness: Sparse;
  forcing?: Sparse;
  readers: Sparse;
  /** Leapfrog is stable below this step. */
  limit: number;
}

function seismograms(mesh: Mesh, { stiffness, forcing, readers, limit }: Oscillator): (z: Vector) => Vector {
  const substeps = Math.max(4, Math.ceil(INTERVAL / (0.95 * limit)));
  const dt = INTERVAL / substeps;
  const pull = sparseProduct(stiffness);
  const read = sparseProduct(readers);
  const push = forcing && sparseProduct(forcing);
  const xs = atNodes(mesh, (x) => x);
  const ys = atNodes(mesh, (_, y) => y);
  return (z) => {
    const bump = bumpAt(z, xs, ys).stored();
    const delay = uniform(z.at(2))
      .mul(0.05)
      .add(1 / FREQUENCY);
    const shape = push ? push(bump).stored() : bump;
    const u = local(shape.length);
    const velocity = local(shape.length);
    const readings = local(SAMPLES * readers.rows);
    u.fill(0);
    velocity.fill(0);
    loop(SAMPLES, (sample) => {
      loop(substeps, (k) => {
        const phase = sample
          .mul(substeps)
          .add(k)
          .toReal()
          .mul(dt)
          .sub(delay)
          .mul(Math.PI * FREQUENCY);
        const pulse = phase.mul(phase.square().neg().max(-60).exp()).div(WIDTH ** 2);
        velocity.accumulate(shape.scale(pulse).sub(pull(u)).scale(dt));
        u.accumulate(velocity.scale(dt));
      });
      // The readings go sensor by sensor, so that each one's trace can be read in a plot.
      const now = read(u).stored();
      loop(now.length, (sensor) => readings.set(sensor.mul(SAMPLES).add(sample), now.at(sensor)));
    });
    return readings;
  };
}

/** The mass is block diagonal, so M⁻¹A is sparse. */
function fineOscillator(system: System, readers: Sparse): Oscillator {
  const invert = fineSubspace(system).factor(system.mass);
  const { rows } = system.mass;
  const columns = denseBasis(range(rows).map((k) => invert(multiply(system.stiffness, unit(rows, k)))));
  return { stiffness: basisMatrix(columns, rows), readers, limit: leapfrogLimit(system.stiffness, invert) };
}

/** The coarse mass is the identity, so in the stiffness's eigenvectors a step needs no product at all. */
function coarseOscillator(system: System, readers: Sparse, modes: number): Oscillator {
  const { basis, Phi } = waveSpace(system, modes, 2);
  const stiffness = toDense(project(system.stiffness, basis));
  const { values, vectors } = symmetricEigen(basis.length, (i, j) => stiffness[i][j]);
  const images = (matrix: Sparse, functions: typeof basis) =>
    basisMatrix(
      denseBasis(vectors.map((c) => multiply(matrix, prolong(functions, c, matrix.columns)))),
      matrix.rows,
    );
  return {
    stiffness: diagonalMatrix(Float64Array.from(values)),
    forcing: transpose(images(system.mass, Phi)),
    readers: images(readers, basis),
    limit: 2 / Math.sqrt(values[0]),
  };
}

export const eventLocation = defineFrozenBasis({
  id: "event-location",
  name: "Where was the tremor?",
  formula: String.raw`u_{tt} = \nabla\!\cdot\!(\kappa\nabla u) + g(t - t_0)\,b(x - x_s)`,
  about:
    "Eight receivers near the surface record a tremor in known, layered ground. The three unknowns give its place and time, whose priors are uniform. The coarse model takes far longer steps than the fine one can.",
  references: [REFERENCES.cheung2020Wave],
  names: ["across", "up", "delay"],
  unknown: "source",
  quantity: "displacement, trace by trace",
  times: SAMPLES,
  sensors: range(8).map((k) => [(k + 1) / 9, 0.9]),
  noise: 0.3,
  boundary: { kind: "held", label: "u = 0 all round" },
  mesh: { blocks: 5, ratio: 4, contrast: 4.9 },
  coarse: ["cem-4", "cem-3", "cem-1", "cem-1,cem-4"],
  lab: (name) =>
    `solver=cem-dg-wave-explicit&solver.modes=${sizeIn(name)}&solver.layers=2&problem.frequency=${FREQUENCY}`,
  pose(grid, contrast) {
    const system = dgSystem(grid, layered(grid.n, contrast), 4);
    const place = hostFunction(3, 2, (z, out) => placeOf(z).forEach((x, axis) => out.set(axis, x)));
    return {
      medium: system.kappa,
      field: (z) =>
        bumpAt(
          z,
          atCells(grid.n, (x) => x),
          atCells(grid.n, (_, y) => y),
        ),
      lineOf(z) {
        const [x, y] = place(z);
        return range(25).map((k): Point => [
          x + 0.03 * Math.cos((Math.PI * (k % 24)) / 12),
          y + 0.03 * Math.sin((Math.PI * (k % 24)) / 12),
        ]);
      },
      model(name, sites) {
        const readers = readersOn(system.mesh, sites);
        return seismograms(
          system.mesh,
          name === "fine" ? fineOscillator(system, readers) : coarseOscillator(system, readers, sizeIn(name)),
        );
      },
    };
  },
});
