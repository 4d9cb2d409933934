import { describe, expect, test } from "vitest";
import { symmetricEigen } from "../../../src/numerics/algebra/eigen.ts";
import {
  diagonalMatrix,
  energy,
  multiply,
  toDense,
  transpose,
} from "../../../src/numerics/algebra/sparse.ts";
import {
  filled,
  largest,
  minus,
  norm,
  plus,
  range,
  scaled,
  scrambled,
  times,
} from "../../../src/numerics/algebra/vectors.ts";
import { mean } from "../../../src/numerics/arrays.ts";
import {
  indicators,
  project,
  prolong,
  restrict,
  spectralGap,
  spread,
} from "../../../src/pde/multiscale/core/basis.ts";
import { lastOf } from "../../../src/pde/multiscale/core/enrichment.ts";
import { cemMixedSpace } from "../../../src/pde/multiscale/mixed/cem-mixed.ts";
import { divergence, transmissibilities, velocityMass } from "../../../src/pde/multiscale/mixed/faces.ts";
import { fineDarcy, fineDrawdown, flowOf } from "../../../src/pde/multiscale/mixed/flow.ts";
import { edgeSpace, richardsonSweeps } from "../../../src/pde/multiscale/mixed/iterative.ts";
import { globalFlux, mixedSpace } from "../../../src/pde/multiscale/mixed/mixed-msfem.ts";
import { msfvDarcy, msfvSpace } from "../../../src/pde/multiscale/mixed/msfv.ts";
import { msfvemDarcy, msfvemSpace } from "../../../src/pde/multiscale/mixed/msfvem.ts";
import { raviartThomas } from "../../../src/pde/multiscale/mixed/raviart-thomas.ts";
import { regionsOf } from "../../../src/pde/multiscale/mixed/regions.ts";
import { coarseDarcy, coarseDrawdown, saddleSolver } from "../../../src/pde/multiscale/mixed/saddle.ts";
import { flowGrid } from "../../../src/pde/multiscale/transport/flow-grid.ts";
import { gap, rough, SMALL, solve } from "../../support/lab.js";

const medium = rough(16);
const D = divergence(16);
const blocksOf = (flow) => regionsOf(flow.grid, flow.open);
const defectOf = ({ source }, { flux }) => largest(minus(multiply(D, flux), source)) / largest(flux);

describe("fine flow", () => {
  test("layers across a line drive resist in series", () => {
    const kappa = medium.map((_, cell) => medium[cell % 16]);
    const { flux } = fineDarcy(flowOf(SMALL, kappa, "line"))();
    expect(16 * flux[0]).toBeCloseTo(1 / mean(kappa.map((value) => 1 / value)), 10);
  });

  test("the stream function gives two-point fluxes when lumped, and the mixed equations when not", () => {
    const flow = flowOf(SMALL, medium, "corners");
    const lumped = raviartThomas(medium, true);
    const exact = raviartThomas(medium, false);
    const twoPoint = fineDarcy(flow)();
    expect(gap(lumped.flux(flow.source), twoPoint.flux)).toBeLessThan(1e-11);
    expect(gap(lumped.pressure(twoPoint.flux), twoPoint.pressure)).toBeLessThan(1e-11);
    const flux = exact.flux(flow.source);
    const inner = transmissibilities(medium).map(Math.sign);
    expect(defectOf(flow, { flux })).toBeLessThan(1e-13);
    expect(
      gap(
        times(inner, multiply(exact.mass, flux)),
        times(inner, multiply(transpose(D), exact.pressure(flux))),
      ),
    ).toBeLessThan(1e-10);
  });
});

const MODELS = {
  mixed: (flow) => coarseDarcy(flow, mixedSpace(flow, blocksOf(flow))),
  "mixed, with a free profile": (flow) =>
    coarseDarcy(flow, mixedSpace(flow, blocksOf(flow), { profile: "free" })),
  "mixed, on a flow grid": (flow) =>
    coarseDarcy(
      flow,
      mixedSpace(flow, regionsOf(SMALL, flow.open, flowGrid(16, fineDarcy(flow)().flux, 4, 20))),
    ),
  MsFV: (flow) => msfvDarcy(flow, msfvSpace(flow)),
  MsFVEM: (flow) => msfvemDarcy(flow, msfvemSpace(flow, "reduced")),
};

describe("coarse velocities", () => {
  test.each(Object.keys(MODELS))("%s balances every cell, under any mobility", (name) => {
    for (const drive of ["corners", "five-spot", "line", "halves"]) {
      const flow = flowOf(SMALL, medium, drive);
      expect(defectOf(flow, MODELS[name](flow)(rough(16, 5).reverse()))).toBeLessThan(1e-11);
    }
  });

  test.each(["mixed", "MsFV", "MsFVEM"])("%s is exact for a uniform line drive", (name) => {
    const flow = flowOf(SMALL, filled(256, 2), "line");
    expect(gap(MODELS[name](flow)().flux, fineDarcy(flow)().flux)).toBeLessThan(1e-11);
  });

  test("a global basis holds its own flow through channels, where a local one errs by 72%", () => {
    const [local, global] = ["local", "global"].map((kind) =>
      solve(`solver=mixed&coefficient=meanders&solver.information=${kind}`),
    );
    expect(local.errors.velocity).toRoundTo("0.716");
    expect(global.errors.velocity).toBeLessThan(1e-8);
  });

  test("a pool holds each of its realisations", () => {
    const flows = [medium, rough(16, 1000).reverse()].map((kappa) => flowOf(SMALL, kappa, "line"));
    const space = mixedSpace(flows[0], blocksOf(flows[0]), { fields: flows.map(globalFlux) });
    for (const flow of flows)
      expect(gap(coarseDarcy(flow, space)().flux, fineDarcy(flow)().flux)).toBeLessThan(1e-8);
  });
});

describe("mixed CEM", () => {
  const flow = flowOf(SMALL, medium, "corners");
  const space = cemMixedSpace(SMALL, medium, { modes: 3, layers: 1, constraints: "relaxed" });

  test("a uniform block has the spectrum of the cosines", () => {
    const { spectra } = cemMixedSpace(SMALL, filled(256, 1), {
      modes: 5,
      layers: 1,
      constraints: "relaxed",
      weight: filled(256, 1),
    });
    const exact = Float64Array.from(
      range(16),
      (k) => 1024 * (Math.sin((Math.PI * (k % 4)) / 8) ** 2 + Math.sin((Math.PI * (k >> 2)) / 8) ** 2),
    );
    expect(gap(Float64Array.from(spectra[0].values), exact.sort().slice(0, 6))).toBeLessThan(1e-10);
  });

  test("every block keeps its mass, and the divergence lies in the range of U", () => {
    const [before, after] = coarseDrawdown(flow, space, 0.01, 2);
    const outflow = multiply(D, after.flux);
    const imbalance = minus(plus(outflow, minus(after.pressure, before.pressure), 100 / 256), flow.source);
    expect(largest(restrict(indicators(blocksOf(flow).cells), imbalance))).toBeLessThan(1e-11);
    expect(gap(prolong(space.U, restrict(space.Phi, outflow), 256), outflow)).toBeLessThan(1e-8);
  });

  test("a free step loses energy as the discrete law says", () => {
    const mass = velocityMass(medium);
    const storage = 100 / 256;
    const step = saddleSolver(
      space,
      mass,
      project(D, space.velocities, space.pressures),
      true,
      diagonalMatrix(filled(256, storage)),
    );
    const start = prolong(space.pressures, scrambled(48), 256);
    const { pressure, flux } = step(filled(mass.rows), scaled(start, storage));
    const lost = storage * (norm(start) ** 2 - norm(pressure) ** 2 - norm(minus(pressure, start)) ** 2);
    expect(lost / (2 * energy(mass, flux))).toBeCloseTo(1, 9);
  });

  test("with every mode and global patches it is the fine solution, though one flux is null", () => {
    const whole = cemMixedSpace(SMALL, medium, { modes: 16, layers: 3, constraints: "relaxed" });
    const coarse = lastOf(coarseDrawdown(flow, whole, 0.01, 3));
    const fine = lastOf(fineDrawdown(flow, 0.01, 3));
    expect(Math.max(gap(coarse.flux, fine.flux), gap(coarse.pressure, fine.pressure))).toBeLessThan(1e-8);
    const A = toDense(project(velocityMass(medium), whole.velocities));
    const { values } = symmetricEigen(256, (i, j) => A[i][j]);
    expect(values.filter((value) => value < 1e-12 * values[0])).toHaveLength(1);
  });
});

describe("iterative oversampling", () => {
  const { source } = flowOf(SMALL, medium, "halves");
  const fine = raviartThomas(medium, false).flux(source);
  const space = edgeSpace(SMALL, medium, 2, false);

  test("every trace, or converged correctors, give the fine velocity", () => {
    const whole = edgeSpace(SMALL, medium, 4, false);
    expect(gap(whole.solve(whole.Phi, source).flux, fine)).toBeLessThan(1e-9);
    expect(gap(space.solve(lastOf(richardsonSweeps(space, 1, 60)), source).flux, fine)).toBeLessThan(1e-9);
  });

  test("correctors move no mass, shrink as the spectrum says, and reach one layer a sweep", () => {
    const [least, greatest] = space.extremes();
    expect(least).toBeGreaterThanOrEqual(spectralGap(space.spectra) / 4);
    expect(greatest).toBeLessThanOrEqual(4);
    for (const column of space.Theta)
      expect(largest(multiply(space.D, spread(column, 96)))).toBeLessThan(1e-12);
    const sweeps = [...richardsonSweeps(space, 1, 60)].map((basis) => spread(basis[0], 96));
    const errors = sweeps.map((psi) => Math.sqrt(energy(space.G, minus(psi, sweeps.at(-1)))));
    for (const k of [0, 1, 2])
      expect(errors[k + 1] / errors[k]).toBeLessThanOrEqual(Math.max(1 - least, greatest - 1));
    const [x, y] = space.Phi[0].home;
    const beyond = space.Phi.filter(({ home }) => Math.max(Math.abs(home[0] - x), Math.abs(home[1] - y)) > 1);
    expect(largest(restrict(beyond, sweeps[1]))).toBe(0);
  });

  test("a one-dimensional flow needs only the uniform flux", () => {
    const link =
      "solver=cem-mixed-iter&coefficient.contrast=1&problem.drive=halves&cells=16&blocks=4&solver.modes=1&solver.layers=0";
    expect(solve(link).errors.velocity).toBeLessThan(1e-12);
  });
});
