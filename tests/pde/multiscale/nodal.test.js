import { describe, expect, test } from "vitest";
import { energy, multiply } from "../../../src/numerics/algebra/sparse.ts";
import {
  combine,
  dot,
  filled,
  gather,
  minus,
  plus,
  scaled,
  scrambled,
} from "../../../src/numerics/algebra/vectors.ts";
import { mean } from "../../../src/numerics/arrays.ts";
import { spread } from "../../../src/pde/multiscale/core/basis.ts";
import { lastOf } from "../../../src/pde/multiscale/core/enrichment.ts";
import { atCells, gridOf, square } from "../../../src/pde/multiscale/core/grid.ts";
import {
  atNodes,
  loadOf,
  massOn,
  meshOf,
  onMesh,
  patchAround,
  patchOf,
  stiffnessOn,
} from "../../../src/pde/multiscale/core/q1.ts";
import { coarseSubspace, fineSubspace, solveIn } from "../../../src/pde/multiscale/core/subspace.ts";
import { cgSystem, volumeSystem } from "../../../src/pde/multiscale/core/system.ts";
import { periodic } from "../../../src/pde/multiscale/media.ts";
import { coarseMatrix, msfemRecipe, pairing } from "../../../src/pde/multiscale/nodal/blocks.ts";
import { alongAxis, elasticStiffness } from "../../../src/pde/multiscale/nodal/elasticity.ts";
import { minimalTraces } from "../../../src/pde/multiscale/nodal/energy-minimising.ts";
import { exponential, haverkamp, powerLaw, separable } from "../../../src/pde/multiscale/nodal/laws.ts";
import {
  hatShapes,
  linearTraces,
  msfemShapes,
  nodalSpace,
  oversampledShapes,
  partitionOf,
  reducedTraces,
  shapesOfBlocks,
} from "../../../src/pde/multiscale/nodal/msfem.ts";
import {
  frozenAt,
  jacobianAt,
  modelsAt,
  nonlinearMsfem,
  picardIn,
  responseOf,
} from "../../../src/pde/multiscale/nodal/nonlinear.ts";
import {
  coarseInfiltration,
  elevation,
  exponentialSoil,
  fineInfiltration,
  haverkampSoil,
} from "../../../src/pde/multiscale/nodal/richards.ts";
import { spaceTimeMsfem } from "../../../src/pde/multiscale/nodal/space-time.ts";
import { homogenise } from "../../../src/pde/multiscale/nodal/upscaling.ts";
import { atCentre, fineSolution, gap, rough, SMALL, solve, unitLoad } from "../../support/lab.js";
import { LONG } from "../../support/tier.js";

const medium = rough(16);
const BASES = {
  MsFEM: (kappa) => msfemShapes(SMALL, kappa),
  reduced: (kappa) => msfemShapes(SMALL, kappa, reducedTraces(SMALL, kappa)),
  oversampled: (kappa) => shapesOfBlocks(SMALL, (centre) => oversampledShapes(SMALL, kappa, centre, 2)),
  "energy-minimising": (kappa) => msfemShapes(SMALL, kappa, minimalTraces(SMALL, kappa)),
};

describe("MsFEM", () => {
  test.each(Object.keys(BASES))("the %s functions sum to one", (name) => {
    for (const shapes of BASES[name](medium))
      expect(gap(combine(shapes, [1, 1, 1, 1]), filled(25, 1))).toBeLessThan(1e-12);
  });

  test.each(["MsFEM", "reduced", "oversampled"])(
    "in a uniform medium the %s functions are the hats",
    (name) => {
      for (const shapes of BASES[name](filled(256, 3)))
        shapes.forEach((shape, k) => expect(gap(shape, hatShapes(4)[k])).toBeLessThan(1e-12));
    },
  );

  test("no change to a trace lowers the energy of the minimising ones", () => {
    const { mesh, stiffness } = cgSystem(SMALL, medium);
    const totalOf = (traces) =>
      mean(
        partitionOf(mesh, msfemShapes(SMALL, medium, traces)).map((chi) =>
          energy(stiffness, spread(chi, 289)),
        ),
      );
    const best = minimalTraces(SMALL, medium);
    const nudged = (by) => (from, upright) =>
      best(from, upright).map(
        (value, k) => value + (k % 4 ? by * Math.sin(7 * from[0] + 3 * from[1] + k) : 0),
      );
    for (const other of [linearTraces(SMALL), nudged(1e-4), nudged(-1e-4)])
      expect(totalOf(other)).toBeGreaterThan(totalOf(best));
  });

  test("in one dimension Galerkin is exact at the nodes, and Petrov–Galerkin is not", () => {
    const kappa = medium.map((_, cell) => medium[cell % 16]);
    const system = cgSystem(SMALL, kappa, "left and right");
    // The sealed sides need the one-dimensional trace too.
    const shapes = msfemShapes(SMALL, kappa, ([x], upright) =>
      reducedTraces(SMALL, kappa)(upright ? [0, 0] : [x, 1], upright),
    );
    const load = loadOf(
      system.mesh,
      atCells(16, (x) => Math.exp(3 * x)),
    );
    const [galerkin, petrov] = ["galerkin", "petrov-galerkin"].map((coupling) => {
      const u = solveIn(
        coarseSubspace(nodalSpace(system.mesh, shapes, coupling, "left and right")),
        system.stiffness,
        load,
      );
      return gap(gather(u, [4, 8, 12]), gather(fineSolution(system, load), [4, 8, 12]));
    });
    expect(galerkin).toBeLessThan(1e-11);
    expect(petrov).toBeGreaterThan(1e-3);
    const resistance = 0.25 * mean(kappa.slice(0, 4).map((value) => 1 / value));
    const flux = pairing(stiffnessOn(patchAround(system.mesh, [0.5, 0.5]), kappa), shapes[0]);
    expect(4 * (flux[1] + flux[3] + flux[9] + flux[11])).toBeCloseTo(-1 / resistance, 10);
  });

  test("bases with global information hold their own field", () => {
    for (const link of ["solver=msfem-global", "solver=pum-global"])
      expect(
        solve(`${link}&solver.field=solution&problem=drop&problem.source=0&cells=32&blocks=4`).errors.energy,
      ).toBeLessThan(1e-9);
  });

  test("sweeps of local solves gain what a global field would", () => {
    const [plain, swept] = ["solver=msfem", "solver=msfem-global&solver.field=sweeps"].map(
      (link) =>
        solve(`${link}&problem=drop&problem.source=0&coefficient=log-normal&cells=32&blocks=4`).errors.energy,
    );
    expect(swept).toBeLessThan(plain / 2);
  });
});

describe("upscaling", () => {
  test.each(["sealed", "periodic"])(
    "%s layers give the arithmetic mean along them, and the harmonic across",
    (closure) => {
      const layers = atCells(16, (_, y) => (y < 0.5 ? 1 : 100));
      expect(homogenise(SMALL, layers, square(0, 16), closure).tensor.flat()).toRoundTo(
        "50.500 0.000 0.000 1.980",
      );
    },
  );

  test("the periodic medium has its homogenised tensor", () => {
    const { tensor: effective } = homogenise(gridOf(128, 1), periodic(128, 1), square(0, 128), "periodic");
    expect(gap(Float64Array.from(effective.flat()), Float64Array.of(3.9465, 0, 0, 3.3416))).toBeLessThan(
      5e-4,
    );
  });

  test("one period represents a block of two, correctors and all", () => {
    const [whole, part] = [1, 0.5].map(
      (share) => solve(`solver=rve&cells=64&blocks=4&coefficient.period=0.125&solver.window=${share}`).errors,
    );
    expect(part.energy).toBeCloseTo(whole.energy, 8);
  });
});

describe("nonlinear problems", () => {
  test.each([
    ["exponential", exponential(1), Math.log(1.0736714)],
    ["Haverkamp", haverkamp(1, 1, 1), Math.expm1(0.0736714)],
  ])("Picard's iteration meets Kirchhoff's transform of the %s law", (_, relative, exact) => {
    const system = cgSystem(gridOf(48, 6), filled(48 * 48, 1));
    const { u } = picardIn(
      system.mesh,
      () => fineSubspace(system),
      separable(system.kappa, relative),
      system.kappa,
    );
    // This is the second-order error of this grid.
    expect(Math.abs(atCentre(system.mesh, u) - exact)).toBeLessThan(4e-5);
  });

  test.each([0, 2])("the coarse Jacobian matches differences, with %i cells of padding", (padding) => {
    const response = responseOf(SMALL, msfemRecipe(SMALL, "petrov-galerkin", padding), powerLaw(medium, 2));
    const fluxes = (c) =>
      multiply(
        coarseMatrix(
          SMALL,
          modelsAt(SMALL, response, c).map(({ matrix }) => matrix),
        ),
        c,
      );
    const at = scaled(scrambled(25), 0.2);
    const direction = scrambled(25, 1);
    const difference = scaled(
      minus(fluxes(plus(at, direction, 1e-6)), fluxes(plus(at, direction, -1e-6))),
      5e5,
    );
    expect(gap(multiply(jacobianAt(SMALL, response, at), direction), difference)).toBeLessThan(1e-5);
  });

  test("Newton, Picard and a table reach one solution, Newton soonest", () => {
    const [slow, fast, tabled] = [
      "solver.iteration=picard",
      "solver.iteration=newton",
      "solver.spacing=0.02",
    ].map((key) => solve(`solver=nonlinear-ms&cells=32&blocks=4&${key}`));
    expect(fast.errors.l2).toBeCloseTo(slow.errors.l2, 6);
    expect(tabled.errors.l2).toBeCloseTo(slow.errors.l2, 3);
    expect(fast.facts.iterations).toBeLessThan(slow.facts.iterations);
  });

  test.runIf(LONG)("on the periodic medium the error grows as the blocks near the period", () => {
    const system = cgSystem(gridOf(512, 32), periodic(512, 0.01));
    const law = powerLaw(system.kappa, 2);
    const source = filled(512 * 512, -1);
    const { u } = picardIn(system.mesh, () => fineSubspace(system), law, source, 1e-4);
    const [wide, narrow] = [32, 64].map((N) => {
      const grid = gridOf(512, N);
      const mesh = meshOf(gridOf(512, N), true);
      const recipe = msfemRecipe(grid, "petrov-galerkin", 0);
      const coarse = nonlinearMsfem(grid, recipe, responseOf(grid, recipe, law, 0.02), source, "picard").u;
      return Math.sqrt(
        energy(massOn(patchOf(mesh)), minus(coarse, onMesh(mesh, u))) / energy(system.mass, u),
      );
    });
    expect(wide).toRoundTo("0.023");
    expect(narrow / wide).toBeGreaterThan(1.7);
  });

  test("infiltration into uniform soil reaches the steady profile of the exponential law", () => {
    const soil = {
      ...exponentialSoil(filled(256, 1)),
      law: separable(filled(256, 1), exponential(0.2)),
      wetted: 1,
      steps: 12,
    };
    // k = e^{αp} solves k″ + αk′ = 0 between its values at the ends.
    const share = (z) => Math.expm1(-0.2 * z) / Math.expm1(-0.2);
    const exact = Math.log(Math.exp(-2) + (1 - Math.exp(-2)) * share(0.5)) / 0.2;
    const fine = atCentre(meshOf(SMALL), lastOf(fineInfiltration(SMALL, soil)));
    const grid = gridOf(16, 8);
    const coarse = lastOf(
      coarseInfiltration(grid, soil, responseOf(grid, msfemRecipe(grid, "finite-volume", 0), soil.law)),
    );
    expect(Math.abs(fine / exact - 1)).toBeLessThan(0.005);
    expect(Math.abs(coarse[12 * 24 + 12] / exact - 1)).toBeLessThan(0.02);
  });

  test("the water that soaks in is what the top supplies", () => {
    const soil = { ...haverkampSoil(rough(16, 10)), steps: 3 };
    const mesh = meshOf(SMALL);
    const [before, after] = [...fineInfiltration(SMALL, soil)].slice(-2);
    const stored = dot(
      loadOf(mesh, filled(256, 1600)),
      minus(after.map(soil.content), before.map(soil.content)),
    );
    const flows = multiply(frozenAt(mesh, soil.law, after), plus(after, elevation(mesh, soil)));
    expect(
      (soil.step *
        dot(
          flows,
          atNodes(mesh, (_, y) => Number(y % 1 === 0)),
        )) /
        stored,
    ).toBeCloseTo(1, 2);
  });
});

test("in a medium that stays still, space-time MsFEM tends to the steady Petrov–Galerkin solution", () => {
  const still = { kappaAt: () => medium, source: filled(256, 1), step: 100, steps: 3, substeps: 2 };
  const system = volumeSystem(meshOf(SMALL, true), medium);
  const steady = solveIn(
    coarseSubspace(nodalSpace(system.mesh, BASES.MsFEM(medium), "petrov-galerkin")),
    system.stiffness,
    unitLoad(system),
  );
  expect(gap(lastOf(spaceTimeMsfem(SMALL, still)).u, steady)).toBeLessThan(1e-4);
});

test("rigid motions store no energy, and stretch and shear store what Hooke's law says", () => {
  const mesh = meshOf(SMALL);
  const A = elasticStiffness(patchOf(mesh), filled(256, 1), 0.25);
  const energyOf = (u, v) => energy(A, plus(alongAxis(atNodes(mesh, u), 0), alongAxis(atNodes(mesh, v), 1)));
  // Both of Lamé's constants are 0.4.
  expect(
    energyOf(
      (_, y) => 1 - y,
      (x) => 2 + x,
    ),
  ).toBeCloseTo(0, 10);
  expect(
    energyOf(
      (x) => x,
      () => 0,
    ),
  ).toBeCloseTo(1.2, 10);
  expect(
    energyOf(
      (x) => x,
      (_, y) => y,
    ),
  ).toBeCloseTo(3.2, 10);
  expect(
    energyOf(
      (_, y) => y,
      () => 0,
    ),
  ).toBeCloseTo(0.4, 10);
});
