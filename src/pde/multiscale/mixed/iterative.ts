/**
 * This module implements iterative oversampling (Cheung, Chung, Efendiev, Leung and Pun 2020), for a sealed domain.
 * Everything is done on traces: the r fine fluxes across each inner coarse edge, which determine the flow in the
 * blocks.
 */
import { CholeskyDecomposition, inverse, Matrix } from "ml-matrix";
import { spectralRange } from "../../../numerics/algebra/conjugate-gradients.ts";
import { symmetricEigen } from "../../../numerics/algebra/eigen.ts";
import { Assembler, diagonalMatrix, multiply, sum, type Sparse } from "../../../numerics/algebra/sparse.ts";
import { dot, filled, gather, range, unit, type Vector } from "../../../numerics/algebra/vectors.ts";
import { tabulate } from "../../../numerics/arrays.ts";
import {
  imagesOf,
  indicators,
  project,
  prolong,
  restrict,
  type Basis,
  type Spectrum,
} from "../core/basis.ts";
import { blockCentres, cellsAround, mapReporting, pointsOf, type Grid } from "../core/grid.ts";
import { faceCount, facesOfCell } from "./faces.ts";
import { levelled, type Velocity } from "./flow.ts";
import { raviartThomas } from "./raviart-thomas.ts";
import { regionsOf } from "./regions.ts";
import { saddleSolver } from "./saddle.ts";

function blocksOf(grid: Grid, kappa: Vector, lumped: boolean, traceOfFace: Map<number, number>) {
  const { n, r } = grid;
  return mapReporting("Solving on blocks", blockCentres(grid), (centre) => {
    const cells = pointsOf(cellsAround(grid, centre), n);
    const faces = new Int32Array(faceCount(r));
    const rim: { face: number; trace: number; outward: number }[] = [];
    cells.forEach((cell, k) =>
      facesOfCell(r, k).forEach((face, side) => {
        const trace = traceOfFace.get((faces[face] = facesOfCell(n, cell)[side]));
        if (trace !== undefined) rim.push({ face, trace, outward: side % 2 ? 1 : -1 });
      }),
    );
    rim.sort((a, b) => a.trace - b.trace);
    const solver = raviartThomas(gather(kappa, cells), lumped);
    const snapshots = rim.map(({ face, outward }) =>
      solver.flux(filled(r * r, outward / r ** 2), unit(faces.length, face)),
    );
    const images = snapshots.map((w) => multiply(solver.mass, w));
    const G = Matrix.zeros(rim.length, rim.length);
    images.forEach((image, a) =>
      range(a + 1).forEach((b) => G.set(a, b, dot(snapshots[b], image)).set(b, a, G.get(a, b))),
    );
    return { faces, rim, solver, G };
  });
}

/**
 * Solves Sz = σBz over the zero-sum traces of an edge, where B is the energy of a trace alone, and S that of its
 * cheapest extension.
 */
function edgeModes(r: number, edge: number, beside: ReturnType<typeof blocksOf>) {
  const Z = new Matrix(
    range(r).map((i) => range(r - 1).map((k) => Math.cos((Math.PI * (i + 0.5) * (k + 1)) / r))),
  );
  const B = Matrix.zeros(r, r);
  const saved = Matrix.zeros(r, r);
  for (const { rim, G } of beside) {
    const [own, others] = [true, false].map((on) =>
      range(rim.length).filter((k) => (Math.floor(rim[k].trace / r) === edge) === on),
    );
    const cross = G.selection(others, own);
    B.add(G.selection(own, own));
    saved.add(cross.transpose().mmul(new CholeskyDecomposition(G.selection(others, others)).solve(cross)));
  }
  const within = (basis: Matrix, form: Matrix) => basis.transpose().mmul(form).mmul(basis);
  const energies = within(Z, B);
  const root = new CholeskyDecomposition(Matrix.add(energies, energies.transpose()).div(2))
    .lowerTriangularMatrix;
  const whitened = Z.mmul(inverse(root).transpose());
  const savings = within(whitened, saved);
  const { values, vectors } = symmetricEigen(r - 1, (i, j) => savings.get(i, j));
  return {
    values: values.map((saving) => 1 - saving),
    vectors: vectors.map((y) => Float64Array.from(whitened.mmul(Matrix.columnVector(y)).to1DArray())),
  };
}

/** `modes` counts the uniform flux. */
export function edgeSpace(grid: Grid, kappa: Vector, modes: number, lumped: boolean) {
  const { n, r } = grid;
  const { interfaces, cells, centres } = regionsOf(grid, false);
  const size = r * interfaces.length;
  const blocks = blocksOf(
    grid,
    kappa,
    lumped,
    new Map(interfaces.flatMap(({ faces }) => faces).map((face, k) => [face, k])),
  );
  const energies = new Assembler(size);
  const outflows = new Assembler(blocks.length, size);
  blocks.forEach(({ rim, G }, block) => {
    energies.addElement(
      rim.map(({ trace }) => trace),
      G.to1DArray(),
    );
    for (const { trace, outward } of rim) outflows.add(block, trace, outward);
  });
  const G = energies.build();
  const D = outflows.build();

  const Phi: Basis = [];
  const Theta: Basis = [];
  const spectra: Spectrum[] = [];
  mapReporting("Finding edge modes", interfaces, ({ regions, home }, edge) => {
    const { values, vectors } = edgeModes(
      r,
      edge,
      regions.map((block) => blocks[block]),
    );
    const index = Int32Array.from(range(r), (k) => r * edge + k);
    [filled(r, 1 / r), ...vectors].forEach((trace, k) =>
      (k < modes ? Phi : Theta).push({ index, values: trace, home }),
    );
    spectra.push({ home, values, kept: modes - 1 });
  });
  const neglected = project(G, Theta);

  /** Gives the fine flux that has these traces, and a constant divergence in each block. */
  function fineFlux(traces: Vector): Vector {
    const flux = filled(faceCount(n));
    const net = multiply(D, traces);
    blocks.forEach(({ faces, rim, solver }, block) => {
      const data = filled(faces.length);
      for (const { face, trace } of rim) data[face] = traces[trace];
      solver.flux(filled(r * r, net[block] / r ** 2), data).forEach((each, k) => (flux[faces[k]] = each));
    });
    return flux;
  }

  return {
    /** These are the energy of traces, and their net outflow from each block. */
    G,
    D,
    /** These are the traces that are kept, and those that correct them. */
    Phi,
    Theta,
    spectra,
    fineFlux,
    /** Richardson's iteration converges for steps below 2/μ_max, where μ are these extremes. */
    extremes: () =>
      Theta.length > 0
        ? spectralRange(
            (x) => multiply(neglected, x),
            (x) => x,
            Theta.length,
          )
        : [1, 1],
    solve(velocities: Basis, source: Vector): Velocity {
      const own = indicators(
        range(blocks.length).map((k) => [k]),
        centres,
      );
      const fine = indicators(cells);
      const solve = saddleSolver({ velocities, pressures: own }, G, project(D, velocities, own), true);
      const { flux, pressure } = solve(filled(size), restrict(fine, source));
      return { flux: fineFlux(flux), pressure: levelled({ open: false }, prolong(fine, pressure, n * n)) };
    },
  };
}

/** Yields Φ, and then Ψ after each sweep of Ψ ← Ψ − τΘΘᵀGΨ. A sweep widens a support by one layer. */
export function* richardsonSweeps(
  { G, Phi, Theta }: { G: Sparse; Phi: Basis; Theta: Basis },
  step: number,
  sweeps: number,
) {
  const outer = new Assembler(G.rows);
  for (const { index, values } of Theta)
    outer.addElement(
      index,
      tabulate(index.length ** 2, (k) => values[Math.floor(k / index.length)] * values[k % index.length]),
    );
  const units = indicators(range(G.rows).map((k) => [k]));
  const sweep = sum(
    diagonalMatrix(filled(G.rows, 1)),
    project(G, imagesOf(outer.build(), units), units),
    -step,
  );
  let basis = Phi;
  yield basis;
  for (let k = 0; k < sweeps; k++) yield (basis = imagesOf(sweep, basis));
}
