import { describe, expect, test } from "vitest";
import { hostRandom } from "../../../src/kernel/lib/host-random.ts";
import { lowestModes } from "../../../src/numerics/algebra/eigen.ts";
import { energy, multiply, sum, transpose } from "../../../src/numerics/algebra/sparse.ts";
import {
  dot,
  filled,
  gather,
  largest,
  plus,
  range,
  scaled,
  scrambled,
} from "../../../src/numerics/algebra/vectors.ts";
import { mean } from "../../../src/numerics/arrays.ts";
import { lastOf, markBulk } from "../../../src/pde/multiscale/core/enrichment.ts";
import { fractureTerms } from "../../../src/pde/multiscale/core/fractures.ts";
import { blockCentres, gridOf } from "../../../src/pde/multiscale/core/grid.ts";
import { atNodes, onMesh, patchAround } from "../../../src/pde/multiscale/core/q1.ts";
import {
  eulerLimit,
  forwardEuler,
  leapfrog,
  leapfrogLimit,
  reduced,
} from "../../../src/pde/multiscale/core/stepping.ts";
import { coarseSubspace, fineSubspace } from "../../../src/pde/multiscale/core/subspace.ts";
import { cgSystem, dgSystem } from "../../../src/pde/multiscale/core/system.ts";
import { meanders, periodic } from "../../../src/pde/multiscale/media.ts";
import { karhunenLoeve, sphericalField } from "../../../src/pde/multiscale/random-media.ts";
import { gmsfemSpace } from "../../../src/pde/multiscale/spectral/gmsfem.ts";
import { trajectory } from "../../../src/pde/multiscale/spectral/transient.ts";
import { atCentre, fineSolution, gap, rough, SMALL, unitLoad } from "../../support/lab.js";

const ones = (n) => filled(n * n, 1);

describe("fine operators", () => {
  test("the centre of the square is where the series puts it", () => {
    const system = cgSystem(gridOf(50, 5), ones(50));
    const u = fineSolution(
      system,
      unitLoad(system),
      atNodes(system.mesh, (x) => x),
    );
    expect(atCentre(system.mesh, u)).toRoundTo("0.573695");
    expect(atCentre(system.mesh, u)).toBeCloseTo(0.573671, 4);
  });

  test("the periodic problem has its known pressure", () => {
    const system = cgSystem(gridOf(128, 8), periodic(128, 0.08));
    expect(atCentre(system.mesh, fineSolution(system))).toRoundTo("0.01994396");
  });

  test("the DG matrix is symmetric, and gives a continuous function its energy", () => {
    const cg = cgSystem(SMALL, rough(16));
    const dg = dgSystem(SMALL, rough(16), 4);
    const u = fineSolution(cg);
    const x = scrambled(dg.mass.rows);
    expect(gap(multiply(transpose(dg.stiffness), x), multiply(dg.stiffness, x))).toBeLessThan(1e-14);
    expect(energy(dg.stiffness, onMesh(dg.mesh, u)) / energy(cg.stiffness, u)).toBeCloseTo(1, 10);
  });

  test.each([4, 2, 0.9])("with γ = %d it is within 1/√γ of the DG norm, and no nearer", (gamma) => {
    const { stiffness, dgNorm } = dgSystem(gridOf(8, 2), ones(8), gamma);
    const N = dgNorm();
    const { values } = lowestModes(sum(stiffness, N), N, range(N.rows), N.rows);
    expect(values[0] - 1).toBeCloseTo(1 - gamma ** -0.5, 8);
    expect(values.at(-1) - 1).toBeCloseTo(1 + gamma ** -0.5, 8);
  });

  test("with its penalty held, the DG matrix is affine in κ", () => {
    const a = rough(16);
    const b = ones(16);
    const bound = filled(256, 200);
    const [A, B, mixed] = [a, b, scaled(plus(a, b), 0.5)].map((kappa) =>
      multiply(dgSystem(SMALL, kappa, 4, bound).stiffness, scrambled(400)),
    );
    expect(gap(scaled(plus(A, B), 0.5), mixed)).toBeLessThan(1e-14);
  });

  test("a fracture adds its length times its conductivity, and is shared across an edge", () => {
    const fractures = [{ upright: false, at: 8, from: 2, to: 14, conductivity: 50 }];
    const { mesh, stiffness } = cgSystem(SMALL, ones(16), "all", fractures);
    const x = atNodes(mesh, (along) => along);
    expect(energy(stiffness, x)).toBeCloseTo(1 + (50 * 12) / 16, 10);
    const shares = blockCentres(SMALL).map((centre) => {
      const patch = patchAround(mesh, centre);
      return energy(fractureTerms(patch, fractures, () => 1).stiffness, gather(x, patch.nodes));
    });
    expect(16 * mean(shares)).toBeCloseTo((50 * 12) / 16, 10);
  });
});

test("marking takes the fewest nodes that hold the share", () => {
  expect([0.65, 0.35, 1].map((share) => markBulk([2, 4, 1, 3], share))).toEqual([[1, 3], [1], [1, 3, 0, 2]]);
});

describe("time stepping", () => {
  const system = cgSystem(SMALL, rough(16, 10));
  const subspace = coarseSubspace(gmsfemSpace(system, { modes: 1 }));
  const free = reduced(subspace, { ...system, forcing: [], initial: scrambled(289), steps: 1500 });
  const invertMass = subspace.factor(free.mass);

  test.each([
    ["forward Euler", forwardEuler, eulerLimit],
    ["leapfrog", leapfrog, leapfrogLimit],
  ])("%s is stable at 0.99 of its limit, and not at 1.01", (_, stepper, limitOf) => {
    const [below, above] = [0.99, 1.01].map((share) =>
      largest(lastOf(stepper(invertMass, { ...free, step: share * limitOf(free.stiffness, invertMass) }))),
    );
    expect(below).toBeLessThan(10 * largest(free.initial));
    expect(above).toBeGreaterThan(1e6 * largest(free.initial));
  });

  test("backward Euler overshoots a growing mode as its closed form says", () => {
    const uniform = cgSystem(gridOf(64, 8), ones(64));
    const initial = atNodes(uniform.mesh, (x, y) => Math.sin(Math.PI * x) * Math.sin(Math.PI * y));
    const forcing = [
      {
        shape: multiply(uniform.mass, initial),
        amplitude: (t) => 3 * Math.PI ** 2 * Math.exp(Math.PI ** 2 * t),
      },
    ];
    const u = lastOf(
      trajectory(fineSubspace(uniform), { ...uniform, forcing, initial, step: 0.01, steps: 100 }),
    );
    const z = 0.01 * Math.PI ** 2;
    const ratio = atCentre(uniform.mesh, u) / Math.exp(Math.PI ** 2);
    expect(Math.abs(ratio - 3 / (2 + (1 - Math.exp(-z)) / z))).toBeLessThan(1e-3);
    expect(ratio).toRoundTo("1.01604");
  });
});

describe("media", () => {
  test("the winding channels fill 461 of 60² cells", () => {
    expect(meanders(60, 2).filter((value) => value === 2)).toHaveLength(461);
  });

  test("Karhunen–Loève eigenvalues of the Gaussian covariance", () => {
    const termsFor = (lengths) => {
      let held = 0;
      return (
        1 +
        karhunenLoeve(60, { variance: 1, lengths }, 120).values.findIndex((value) => (held += value) >= 0.95)
      );
    };
    const { values, modes } = karhunenLoeve(60, { variance: 1, lengths: [0.5, 0.5] }, 3);
    expect(values).toRoundTo("0.4253 0.1748 0.1748");
    expect(dot(modes[1], modes[1]) / 3600).toBeCloseTo(values[1], 12);
    expect(
      [
        [0.5, 0.5],
        [0.5, 0.1],
        [0.1, 0.1],
      ].map(termsFor),
    ).toEqual([7, 27, 108]);
  });

  test("those of the exponential covariance solve its transcendental equation", () => {
    const l = 0.5;
    const [first] = karhunenLoeve(100, { variance: 1, lengths: [l, l], kernel: "exponential" }, 1).values;
    const zeta = Math.sqrt((2 * l) / Math.sqrt(first) - 1) / l;
    expect((l * l * zeta * zeta - 1) * Math.sin(zeta)).toBeCloseTo(2 * l * zeta * Math.cos(zeta), 3);
  });

  test("the spherical field has its covariance", () => {
    const fields = range(6).map((seed) => sphericalField(128, [0.125, 0.03125], hostRandom(seed).normal));
    const covariance = (lag) =>
      mean(fields.map((Y) => dot(Y.subarray(0, Y.length - lag), Y.subarray(lag)) / (Y.length - lag)));
    // Some 3,000 independent patches give a standard error of 0.025.
    for (const [lag, exact] of [
      [0, 1],
      [8, 0.3125],
      [2 * 128, 0.3125],
      [16, 0],
      [4 * 128, 0],
    ])
      expect(Math.abs(covariance(lag) - exact)).toBeLessThan(0.1);
  });
});
