import { describe, expect, test } from "vitest";
import { diagonalMatrix, energy, multiply } from "../../../src/numerics/algebra/sparse.ts";
import {
  dot,
  filled,
  largest,
  minus,
  plus,
  range,
  scaled,
  scrambled,
  times,
} from "../../../src/numerics/algebra/vectors.ts";
import { mean } from "../../../src/numerics/arrays.ts";
import { project, prolong, restrict, spread } from "../../../src/pde/multiscale/core/basis.ts";
import {
  byParity,
  enrich,
  lastOf,
  probesOf,
  squaredResidual,
} from "../../../src/pde/multiscale/core/enrichment.ts";
import { gridOf } from "../../../src/pde/multiscale/core/grid.ts";
import { atNodes, meshOf } from "../../../src/pde/multiscale/core/q1.ts";
import { steadySolve } from "../../../src/pde/multiscale/core/steady.ts";
import {
  leapfrog,
  leapfrogEnergy,
  reduced,
  steadyForcing,
} from "../../../src/pde/multiscale/core/stepping.ts";
import { coarseSubspace, fineSubspace, solveIn } from "../../../src/pde/multiscale/core/subspace.ts";
import { cgSystem, dgSystem } from "../../../src/pde/multiscale/core/system.ts";
import { layered, meanders } from "../../../src/pde/multiscale/media.ts";
import { hatsOf, msfemShapes, nodalSpace } from "../../../src/pde/multiscale/nodal/msfem.ts";
import { cemSpace, onlineCem } from "../../../src/pde/multiscale/spectral/cem.ts";
import {
  coarseCompressible,
  fineCompressible,
  REFERENCE_PRESSURE,
  reservoirOf,
} from "../../../src/pde/multiscale/spectral/compressible.ts";
import { gmsdgSpace, gmsdgSystem, onlineGmsdg } from "../../../src/pde/multiscale/spectral/gmsdg.ts";
import { gmsfemSpace } from "../../../src/pde/multiscale/spectral/gmsfem.ts";
import { offlineSpaces, onlineSpace } from "../../../src/pde/multiscale/spectral/parametric.ts";
import { podSpace, poincareConstant, principalModes } from "../../../src/pde/multiscale/spectral/pod.ts";
import {
  enrichedSteps,
  errorEstimator,
  finalSolve,
  stepResidual,
  trajectory,
} from "../../../src/pde/multiscale/spectral/transient.ts";
import { explicitStart, explicitWave, pulse, waveSpace } from "../../../src/pde/multiscale/spectral/wave.ts";
import { atCentre, fineSolution, gap, gapFromIdentity, rough, SMALL, unitLoad } from "../../support/lab.js";

const cg = cgSystem(SMALL, rough(16));
const dg = dgSystem(SMALL, rough(16), 4);
const inSpace = ({ stiffness }, space, load, lift) => solveIn(coarseSubspace(space), stiffness, load, lift);
const squaredError = (system, u) => energy(system.stiffness, minus(fineSolution(system), u));
const heatOn = (system, steps = 6) => ({
  ...system,
  forcing: steadyForcing(unitLoad(system)),
  step: 0.005,
  steps,
});

describe("GMsFEM", () => {
  test("one function for each node is MsFEM, and more never do worse", () => {
    const spaces = [1, 2, 4].map((modes) => gmsfemSpace(cg, { modes, nodes: "interior" }));
    const [one, two, four] = spaces.map((space) => inSpace(cg, space, unitLoad(cg)));
    expect(
      gap(one, inSpace(cg, nodalSpace(cg.mesh, msfemShapes(SMALL, cg.kappa)), unitLoad(cg))),
    ).toBeLessThan(1e-9);
    expect(Math.max(...spaces[0].spectra.map(({ values }) => values[0]))).toBeLessThan(1e-10);
    expect(squaredError(cg, two)).toBeLessThan(squaredError(cg, one));
    expect(squaredError(cg, four)).toBeLessThan(squaredError(cg, two));
  });

  test("every online level returns u = x in a uniform medium, and the levels are nested", () => {
    const uniform = cgSystem(SMALL, filled(256, 1));
    const spaces = offlineSpaces(uniform.mesh, [rough(16), rough(16).reverse()], 4, 6);
    const levels = [1, 2, 4].map((modes) => onlineSpace(uniform.mesh, spaces, uniform.kappa, { modes }));
    for (const level of levels)
      expect(
        gap(
          inSpace(
            uniform,
            level,
            filled(289),
            level.lift((x) => x),
          ),
          atNodes(uniform.mesh, (x) => x),
        ),
      ).toBeLessThan(1e-11);
    expect(levels[2].basis.filter((_, k) => k % 4 < 2)).toEqual(levels[1].basis);
  });

  test("three channels give three small eigenvalues, which fall as the contrast rises", () => {
    const [low, high] = [1e4, 1e6].map((contrast) => {
      const kappa = filled(256).map((_, cell) => ([2, 6, 12].includes(cell >> 4) ? contrast : 1));
      return gmsfemSpace(cgSystem(gridOf(16, 2), kappa), {
        modes: 0,
        below: 0.1,
        nodes: "interior",
        partition: hatsOf(meshOf(gridOf(16, 2))),
      }).spectra[0];
    });
    expect([low.kept, high.kept]).toEqual([3, 3]);
    expect(low.values[2] / high.values[2]).toBeCloseTo(100, 0);
    expect(low.values[3] / high.values[3]).toBeCloseTo(1, 2);
  });

  test("a class of online functions lowers the squared error by at least its indicators", () => {
    const [probes] = byParity(probesOf(cg));
    const [before, after] = enrich(
      gmsfemSpace(cg, { modes: 1 }).basis,
      { probes, solve: steadySolve(cg, unitLoad(cg)) },
      { rounds: 1 },
    );
    const gain = squaredError(cg, before.solved.u) - squaredError(cg, after.solved.u);
    expect(gain).toBeGreaterThanOrEqual(squaredResidual(probes, before.solved.residual));
  });

  test("enrichment in time gains, and keeps its size unless it accumulates", () => {
    const evolution = heatOn(cg);
    const { basis } = gmsfemSpace(cg, { modes: 2 });
    const fine = lastOf(trajectory(fineSubspace(cg), evolution));
    const [none, reset, kept] = [
      [0, false],
      [1, false],
      [1, true],
    ].map(([rounds, accumulate]) =>
      lastOf(enrichedSteps(cg, evolution, basis, { rounds, coloured: true }, accumulate)),
    );
    expect(gap(reset.u, fine)).toBeLessThan(gap(none.u, fine) / 5);
    expect(gap(kept.u, fine)).toBeLessThan(gap(reset.u, fine) / 5);
    expect(reset.basis).toHaveLength(75);
    expect(kept.basis.length).toBeGreaterThan(100);
  });
});

describe("POD", () => {
  test("what the modes miss is the sum of the eigenvalues left out", () => {
    const snapshots = range(8).map((k) => scrambled(289, k));
    const { values, modes } = principalModes(cg.stiffness, snapshots);
    const missed = (y) =>
      modes
        .slice(0, 3)
        .reduce((rest, mode, k) => plus(rest, mode, -dot(mode, multiply(cg.stiffness, y)) / values[k]), y);
    expect(
      (8 * mean(snapshots.map((y) => energy(cg.stiffness, missed(y))))) / (5 * mean(values.slice(3))),
    ).toBeCloseTo(1, 10);
  });

  test("all the modes of one field reproduce its trajectory", () => {
    const evolution = heatOn(cg, 4);
    const fine = fineSubspace(cg);
    const space = podSpace(cg, evolution, fine, [cg.kappa], 20);
    expect(
      gap(lastOf(trajectory(coarseSubspace(space), evolution)), lastOf(trajectory(fine, evolution))),
    ).toBeLessThan(1e-7);
  });

  test("the groundwater problem has its known values, and residual functions converge on it", () => {
    const system = cgSystem(gridOf(60, 6), meanders(60, 1e4));
    const evolution = { ...heatOn(system, 20), step: 0.05 };
    const u = lastOf(trajectory(fineSubspace(system), evolution));
    expect([largest(u), Math.sqrt(energy(system.stiffness, u)), poincareConstant(system)]).toRoundTo(
      "0.0403397 0.154835 0.029987",
    );
    const { basis } = gmsfemSpace(system, { modes: 2, snapshots: "harmonic" });
    const probes = probesOf(system);
    const errorsWith = (classes) => {
      let round = { basis };
      return range(3).map(() => {
        for (const own of classes)
          round = lastOf(
            enrich(round.basis, { probes: own, solve: finalSolve(system, evolution) }, { rounds: 1 }),
          );
        return (
          100 * Math.sqrt(energy(system.stiffness, minus(u, round.solved.u)) / energy(system.stiffness, u))
        );
      });
    };
    expect(errorsWith([probes])).toRoundTo("16.6 4.7 0.96");
    // These digits depend on the order of the parities, and are those of the even nodes first.
    const [odd, oddEven, evenOdd, even] = byParity(probes);
    expect(errorsWith([even, evenOdd, oddEven, odd])).toRoundTo("7.8 0.28 0.026");
  });
});

describe("compressible flow", () => {
  test("Newton's method agrees with the one linear solve for the density, and wells conserve mass on both grids", () => {
    const reservoir = reservoirOf(SMALL, rough(16), "wells", 1e-8, 3);
    const { system, S, storage, injected, potential } = reservoir;
    const states = [...fineCompressible(reservoir)];
    const linear = solveIn(fineSubspace(system), S, plus(multiply(storage, potential(states[2])), injected));
    expect(gap(potential(states[3]), linear)).toBeLessThan(1e-11);
    const massOf = (u) => mean(multiply(storage, potential(u)));
    const coarse = lastOf(coarseCompressible(reservoir, gmsfemSpace(system, { modes: 2 }), 1, 0)).u;
    for (const u of [states[3], coarse]) expect(massOf(u) / massOf(states[0])).toBeCloseTo(1, 10);
  });

  test("J = S·diag(ρ) matches differences, and the coarse solve converges when that matters", () => {
    const reservoir = reservoirOf(SMALL, rough(16), "drop", 1e-6, 2);
    const u = scaled(scrambled(289), 1e6);
    const direction = scrambled(289, 1);
    const defect = reservoir.defectFrom(u);
    const difference = scaled(minus(defect(plus(u, direction, 10)), defect(plus(u, direction, -10))), 0.05);
    expect(gap(multiply(reservoir.S, times(reservoir.density(u), direction)), difference)).toBeLessThan(1e-8);
    const [before, after] = [
      ...coarseCompressible(reservoir, gmsfemSpace(reservoir.system, { modes: 2 }), 0, 0),
    ].slice(-2);
    const left = (at) => largest(restrict(after.basis, reservoir.defectFrom(before.u)(at)));
    expect(left(after.u) / left(before.u)).toBeLessThan(1e-7);
  });

  test("a steady drop is linear in the density", () => {
    const reservoir = reservoirOf(SMALL, filled(256, 1e4), "drop");
    const centre = atCentre(reservoir.system.mesh, lastOf(fineCompressible(reservoir)));
    expect(REFERENCE_PRESSURE + centre).toBeCloseTo(20_803_200, 0);
  });

  test("the wells span their known pressures", () => {
    const u = lastOf(fineCompressible(reservoirOf(gridOf(64, 8), meanders(64, 1e4), "wells")));
    expect([Math.min(...u), Math.max(...u)].map((p) => (REFERENCE_PRESSURE + p) / 1e6)).toRoundTo(
      "21.22308 22.17842",
    );
  });
});

describe.each([
  ["continuous", cg],
  ["discontinuous", dg],
])("%s CEM", (_, system) => {
  const spaceOf = (layers, constraints) => cemSpace(system, { modes: 3, layers, constraints });
  const identity = diagonalMatrix(filled(system.mass.rows, 1));

  test.each([1, 2])("hard constraints are met with %i layers", (layers) => {
    const { basis, U } = spaceOf(layers, "hard");
    expect(gapFromIdentity(project(identity, basis, U))).toBeLessThan(1e-9);
  });

  test("on global patches both kinds give one solution, whose error is orthogonal to the modes", () => {
    const hard = spaceOf(3, "hard");
    const relaxed = spaceOf(3, "relaxed");
    const load = unitLoad(system);
    const u = inSpace(system, hard, load);
    const fine = fineSolution(system);
    expect(gap(inSpace(system, relaxed, load), u)).toBeLessThan(1e-9);
    expect(gap(restrict(hard.U, u), restrict(hard.U, fine))).toBeLessThan(1e-9);
    expect(squaredError(system, u) / dot(load, minus(fine, u))).toBeCloseTo(1, 7);
    const inRange = prolong(hard.U, scrambled(48), load.length);
    expect(gap(inSpace(system, hard, inRange), fineSolution(system, inRange))).toBeLessThan(1e-9);
  });
});

test("a step's residual is orthogonal to the basis, and the estimator vanishes on the fine solution", () => {
  const evolution = heatOn(cg, 2);
  const space = cemSpace(cg, { modes: 3, layers: 1, constraints: "relaxed" });
  const [, before, after] = trajectory(coarseSubspace(space), evolution);
  const estimator = errorEstimator(cg, evolution);
  expect(
    largest(restrict(space.basis, stepResidual(evolution, 2, before, after))) /
      largest(restrict(space.basis, unitLoad(cg))),
  ).toBeLessThan(1e-11);
  expect(
    [...trajectory(fineSubspace(cg), evolution)].map((u) => estimator(u, u)).at(-1).estimate,
  ).toBeLessThan(1e-28);
});

describe("online CEM", () => {
  const roundsOf = (layers, strategy) => {
    const { basis, U } = cemSpace(dg, { modes: 2, layers, constraints: "relaxed" });
    return [...enrich(basis, onlineCem(dg, U, unitLoad(dg), layers), strategy)];
  };

  test("on global patches one round gives the fine solution", () => {
    expect(gap(roundsOf(3, { rounds: 1 })[1].solved.u, fineSolution(dg))).toBeLessThan(1e-10);
  });

  test("the error never rises, bounds every indicator, and leaves a residual orthogonal to the basis", () => {
    let last = Infinity;
    for (const { basis, solved } of roundsOf(1, { rounds: 3, share: 0.4 })) {
      const error = squaredError(dg, solved.u);
      expect(error).toBeLessThan(last);
      expect(Math.max(...probesOf(dg).map(({ measure }) => measure(solved.residual).indicator))).toBeLessThan(
        error,
      );
      expect(largest(restrict(basis, solved.residual)) / largest(restrict(basis, unitLoad(dg)))).toBeLessThan(
        1e-10,
      );
      last = error;
    }
  });
});

describe("explicit waves", () => {
  const space = waveSpace(dg, 4, 1);
  const fine = { ...dg, forcing: [], step: 1e-4, steps: 10_000 };
  const same = (force) => force;

  test("both masses are the identity", () => {
    for (const trial of [space.Phi, space.basis])
      expect(gapFromIdentity(project(dg.mass, trial, space.Phi))).toBeLessThan(1e-10);
  });

  test("a uniform block has its known spectrum", () => {
    expect(waveSpace(dgSystem(gridOf(16, 2), filled(256, 1), 4), 4, 1).spectra[0].values).toRoundTo(
      "0.000 9.997 9.997 19.994 41.55",
    );
  });

  test("with the full mass, the same functions err by a quarter as much", () => {
    const system = dgSystem(gridOf(64, 8), layered(64), 4);
    const evolution = { ...system, forcing: pulse(system, 10, 1 / 16), step: 5e-4, steps: 800 };
    const [reference, u] = [fineSubspace(system), coarseSubspace(waveSpace(system, 4, 2))].map((subspace) => {
      const own = reduced(subspace, evolution);
      return subspace.prolong(lastOf(leapfrog(subspace.factor(own.mass), own)));
    });
    const errors = [system.stiffness, system.mass].map(
      (A) => 100 * Math.sqrt(energy(A, minus(u, reference)) / energy(A, reference)),
    );
    expect(errors).toRoundTo("19.2 7.16");
  });

  test("energy holds for 10⁴ steps, and the way back leads to the start", () => {
    const evolution = { ...explicitWave(space, fine), initial: scrambled(64) };
    const states = [...leapfrog(same, evolution)];
    expect(
      Math.abs(leapfrogEnergy(evolution, ...states.slice(-2)) / leapfrogEnergy(evolution, ...states) - 1),
    ).toBeLessThan(1e-11);
    const back = leapfrog(
      same,
      { ...evolution, initial: states.at(-1) },
      scaled(minus(states.at(-2), states.at(-1)), 1 / fine.step),
    );
    expect(gap(lastOf(back), evolution.initial)).toBeLessThan(1e-9);
  });

  test("with every mode it is the fine scheme, from any start", () => {
    const system = dgSystem(gridOf(4, 2), rough(4, 5), 4);
    const evolution = { ...system, forcing: pulse(system, 10, 0.25), step: 2e-3, steps: 150 };
    const whole = waveSpace(system, 9, 1);
    const u = scaled(scrambled(36), 1e-3);
    const v = scaled(scrambled(36, 1), 1e-2);
    const { initial, velocity } = explicitStart(whole, evolution, u, v);
    const c = lastOf(leapfrog(same, { ...explicitWave(whole, evolution), initial }, velocity));
    const invertMass = fineSubspace(system).factor(system.mass);
    const half = plus(v, invertMass(multiply(system.stiffness, u)), -evolution.step / 2);
    expect(
      gap(prolong(whole.basis, c, 36), lastOf(leapfrog(invertMass, { ...evolution, initial: u }, half))),
    ).toBeLessThan(1e-8);
  });
});

describe("GMsDG", () => {
  test("in a uniform medium one mode holds every hat", () => {
    const system = gmsdgSystem(SMALL, filled(256, 1), 2);
    const space = gmsdgSpace(system, 1);
    const hat = spread(hatsOf(system.mesh)[7], 400);
    expect(gap(inSpace(system, space, multiply(system.stiffness, hat)), hat)).toBeLessThan(1e-10);
  });

  test("a class gains what the theory promises, and rounds add four pieces a node until the error is gone", () => {
    const system = gmsdgSystem(gridOf(32, 4), rough(32), 2);
    const { basis } = gmsdgSpace(system, 2);
    const method = onlineGmsdg(system, unitLoad(system));
    const [probes] = byParity(method.probes);
    const [before, after] = enrich(basis, { ...method, probes }, { rounds: 1 });
    const gain = squaredError(system, before.solved.u) - squaredError(system, after.solved.u);
    expect(gain).toBeGreaterThan(squaredResidual(probes, before.solved.residual) / (1 + Math.SQRT1_2));
    const all = [...enrich(basis, method, { rounds: 9, coloured: true })];
    expect(all.slice(0, 3).map((round) => round.basis.length)).toEqual([72, 108, 144]);
    expect(gap(all.at(-1).solved.u, fineSolution(system))).toBeLessThan(1e-8);
  });
});
