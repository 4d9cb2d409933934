/** These are values from independent float64 prototypes of each method, to every digit that they gave. */
import { expect, test } from "vitest";
import { historyOf, solve } from "../support/lab.js";
import { ifLong } from "../support/tier.js";

const percent =
  (...keys) =>
  (summary) =>
    keys.map((key) => 100 * summary.errors[key]);
const fact = (key) => (summary) => summary.facts[key];
const both = percent("energy", "l2");
const flowErrors = percent("velocity", "pressure");

const periodicTable = (N, row) =>
  [
    "fem",
    "msfem",
    "msfem&solver.coupling=petrov-galerkin",
    "oversampled",
    "msfem-os",
    "msfem&solver.edges=reduced",
    "msfvem",
  ]
    .map((solver, k) => [
      `solver=${solver}&cells=${16 * N}&blocks=${N}&coefficient.period=${0.64 / N}`,
      fact("nodalError"),
      row[k],
    ])
    .filter(([, , written]) => written);

const GROUNDWATER =
  "solver=gmsfem&problem=heat&cells=60&blocks=6&problem.step=0.05&problem.duration=1&solver.snapshots=harmonic";
const COMPRESSIBLE = "solver=gmsfem-offline&solver.snapshots=harmonic";
const GROWING = "solver=cem-cg&problem.source=growing&problem.step=0.01&problem.duration=1";
const RIPPLES =
  "solver=cem-mixed-iter&coefficient=ripples&problem.drive=halves&solver.modes=2&solver.layers=4";
const WAVE = "solver=cem-dg-wave-explicit&problem.step=5e-4";
const GLOBAL = "solver.layers=15";
const energyError = percent("energy");
const fraction = ({ errors }) => errors.energy;

const CASES = [
  ...periodicTable(8, ["2.029e-3", "3.018e-4", "2.958e-4", "1.910e-4", "1.832e-4", "7.572e-5", "5.279e-4"]),
  [`${GROUNDWATER}&solver.modes=5`, energyError, "14.0"],
  [`${COMPRESSIBLE}&problem.drive=drop&solver.modes=3&solver.rounds=1`, fraction, "0.035"],
  [`${COMPRESSIBLE}&solver.rounds=1&solver.updates=3`, fraction, "0.008"],
  ["solver=cem-mixed", flowErrors, "10.56 4.56"],
  [RIPPLES, historyOf, "10.92 2.28 0.673 0.211 0.069"],
  ["solver=cem-mixed-iter&solver.layers=2&coefficient.contrast=1e6", percent("velocity"), "0.535"],
  [GROWING, both, "5.78 0.497"],
  [`solver=cem-estimator&blocks=4`, fact("effectivity"), "2.77"],
  [`solver=cem-dg&blocks=4&${GLOBAL}`, both, "18.87 4.79"],
  [`solver=cem-dg&${GLOBAL}`, (summary) => [...both(summary), summary.facts.spectralGap], "5.45 0.549 3.59"],
  ["solver=cem-dg&solver.constraints=hard&solver.layers=3", energyError, "74.9"],
  ["solver=cem-dg-online&solver.share=0.7&solver.rounds=5", historyOf, "51.93 26.3 7.90 3.31 1.16 0.459"],
  [`${WAVE}&blocks=8`, (summary) => [...both(summary), summary.facts.stepLimit], "53.2 27.7 0.0105"],
  ["solver=gmsdg-online&solver.rounds=4", historyOf, "18 0.61 0.072 6.5e-3 6.6e-4"],
  ...ifLong(
    ...periodicTable(16, [
      "2.234e-3",
      "3.850e-4",
      "3.868e-4",
      "6.185e-5",
      "3.935e-5",
      "4.669e-5",
      "4.110e-4",
    ]),
    ...periodicTable(32, ["", "4.105e-4", "4.110e-4", "3.025e-5", "1.035e-5"]),
    ...[
      [1, "76.3"],
      [2, "60.5"],
      [3, "20.6"],
      [8, "12.0"],
    ].map(([modes, written]) => [`${GROUNDWATER}&solver.modes=${modes}`, energyError, written]),
    ...[
      ["drop", 2, "0.137"],
      ["drop", 4, "0.042"],
      ["drop", 8, "0.021"],
      ["wells", 2, "0.699"],
      ["wells", 4, "0.432"],
      ["wells", 8, "0.277"],
    ].map(([drive, modes, written]) => [
      `${COMPRESSIBLE}&problem.drive=${drive}&solver.modes=${modes}`,
      fraction,
      written,
    ]),
    ...[
      ["solver.layers=1", "20.3 6.89"],
      [GLOBAL, "9.99 4.56"],
      ["solver.modes=1", "167 593"],
      ["solver.modes=2", "10.5 8.77"],
      ["solver.modes=4", "8.60 3.45"],
      ["blocks=4", "54.2 17.6"],
      ["blocks=16", "4.11 1.31"],
    ].map(([key, written]) => [`solver=cem-mixed&${key}`, flowErrors, written]),
    ["solver=cem-mixed&coefficient.contrast=1e6", percent("velocity"), "11.08"],
    [`${RIPPLES}&blocks=16`, historyOf, "4.20 0.468 0.096 0.021 0.0049"],
    [`${RIPPLES}&solver.mass=lumped`, historyOf, "10.26 1.63 0.346 0.079 0.019"],
    [`${RIPPLES}&cells=256&solver.step=${1 / 3}`, historyOf, "12.84 8.55 5.85 4.13 3.00"],
    [`${GROWING}&${GLOBAL}`, both, "5.26 0.477"],
    [`${GROWING}&blocks=16&${GLOBAL}`, both, "0.724 0.0319"],
    [`${GROWING}&solver.layers=3&solver.constraints=hard`, both, "34.5 9.77"],
    ["solver=cem-estimator", fact("effectivity"), "3.21"],
    [`solver=cem-dg&blocks=16&${GLOBAL}`, both, "1.196 0.0588"],
    ...[
      ["hard", 3, "7.83", "96.0"],
      ["relaxed", 3, "6.12", "75.8"],
      ["relaxed", 4, "5.94", "19.9"],
      ["relaxed", 7, "5.95", "5.42"],
    ].flatMap(([constraints, layers, ...row]) =>
      ["1e2", "1e6"].map((contrast, k) => [
        `solver=cem-dg&solver.constraints=${constraints}&solver.layers=${layers}&coefficient.contrast=${contrast}`,
        energyError,
        row[k],
      ]),
    ),
    ["solver=cem-dg-online", historyOf, "51.93 2.41 3.3e-3 3.6e-6"],
    ["solver=cem-dg-online&solver.nodes=interior", historyOf, "51.93 3.82 0.970 0.476"],
    [
      "solver=cem-dg-online&solver.share=0.4&solver.rounds=6",
      historyOf,
      "51.93 37.7 23.5 14.2 7.94 4.39 2.37",
    ],
    [`${WAVE}&solver.layers=3`, (summary) => [...both(summary), summary.facts.stepLimit], "9.25 3.95 0.0049"],
    ["solver=gmsdg-online&solver.rounds=4&solver.modes=1", historyOf, "48 31 23 4.7 1.6"],
    [
      "solver=gmsdg-online&solver.rounds=4&solver.modes=1&coefficient.contrast=1e6",
      historyOf,
      "48 32 32 27 5.3",
    ],
  ),
];

test.each(CASES)("%s", (link, read, written) => {
  expect(read(solve(link))).toRoundTo(written);
});

test("contrast slows Schwarz with MsFEM in proportion, and with the spectral space not at all", () => {
  const [low, high, spectral] = [
    ["ms", 1e4],
    ["ms", 1e6],
    ["lsm", 1e6],
  ].map(([space, contrast]) =>
    solve(`solver=schwarz-pcg&solver.space=${space}&coefficient.contrast=${contrast}`),
  );
  expect(high.facts.condition / low.facts.condition / 100).toBeCloseTo(1, 1);
  expect(Math.abs(spectral.facts.condition - 6.6)).toBeLessThan(0.2);
  expect(spectral.unknowns.coarse).toBe(80);
  expect(spectral.errors.energy).toBeLessThan(1e-8);
});

test.each([["haverkamp", 5], ...ifLong(["haverkamp-root", 13], ["exponential", 5]), ["van-genuchten", 3]])(
  "under the %s law Picard takes %i steps at any contrast",
  (law, steps) => {
    const link = `solver=msfem&problem=nonlinear&coefficient=bars&cells=60&blocks=6&problem.law=${law}`;
    for (const contrast of [1e4, 1e6])
      expect(solve(`${link}&coefficient.contrast=${contrast}`).facts.fineIterations).toBe(steps);
  },
);

test("a reduced basis follows a medium that changes with the solution, where a fixed one cannot", () => {
  const [fixed, following] = ["lsm", "rb-lsm"].map(
    (solver) =>
      solve(`solver=${solver}&problem=nonlinear&problem.law=two-media&cells=30&blocks=3`).errors.energy,
  );
  expect(following).toBeLessThanOrEqual(fixed);
});
