/**
 * This module implements constraint energy minimisation: several functions for each block, which reach a few layers
 * beyond it.
 */
import { param, type ValuesOf } from "../../entries/params.ts";
import { enrich } from "../../pde/multiscale/core/enrichment.ts";
import type { Grid } from "../../pde/multiscale/core/grid.ts";
import { reduced } from "../../pde/multiscale/core/stepping.ts";
import { coarseSubspace } from "../../pde/multiscale/core/subspace.ts";
import { dgSystem, type System } from "../../pde/multiscale/core/system.ts";
import { cemMixedSpace } from "../../pde/multiscale/mixed/cem-mixed.ts";
import { auxiliaryWeight, cemSpace, onlineCem } from "../../pde/multiscale/spectral/cem.ts";
import { explicitWave, waveSpace } from "../../pde/multiscale/spectral/wave.ts";
import { Unsolvable } from "../../pde/multiscale/core/failure.ts";
import { mixedModel, solveDrawdown, type FlowTask } from "../problems/flow.ts";
import { solveHeat, type HeatTask } from "../problems/heat.ts";
import { enrichedOutcome, referenceOf, solveSteady } from "../problems/steady.ts";
import { solveWave } from "../problems/wave.ts";
import { REFERENCES } from "../../entries/references.ts";
import { affordable, atMost, solver } from "./solver.ts";
import { MARKING, modes, penalty, rounds, withVelocity } from "./shared.ts";

const family = "Constraint energy minimising";
const MINIMISE = String.raw`\min\ a(\psi,\psi) + \|\pi\psi - \phi_k\|_s^2`;

const layers = (initial: number | ((blocks: number) => number), label = "Layers of oversampling") =>
  param.integer(label, {
    min: 1,
    max: 16,
    default: typeof initial === "number" ? initial : ({ dim }) => initial(dim),
  });

const cemParams = (
  count: number,
  reach: Parameters<typeof layers>[0] = (blocks) => Math.ceil(4 * Math.log10(blocks)),
) => ({
  modes: modes(count, "block"),
  layers: layers(reach),
  constraints: param.choice("Constraints", ["relaxed", "hard"]),
  partition: param.choice("Partition in the weight", ["bilinear", "msfem"]),
});
type Cem = ValuesOf<ReturnType<typeof cemParams>>;

const weighted = (grid: Grid, kappa: System["kappa"], params: Cem) => ({
  ...params,
  weight: auxiliaryWeight(grid, kappa, params.partition),
});
const spaceFor = (params: Cem) => (system: System) =>
  cemSpace(system, weighted(system.mesh.grid, system.kappa, params));

/** These limit the numbers in the basis, and those in the coarse matrix. */
const MAX_VALUES = 2e7;
const MAX_COUPLINGS = 5e6;

function patchLimits({ modes: count, layers: reach }: Pick<Cem, "modes" | "layers">, grid: Grid, online = 0) {
  const { N, r } = grid;
  const span = (blocks: number) => Math.min(N, blocks) ** 2;
  const each = count + online;
  const fits = (m: number) =>
    N * N * each * span(2 * m + 1) * r * r <= MAX_VALUES &&
    N * N * each ** 2 * span(4 * m + 1) <= MAX_COUPLINGS;
  return [
    atMost("solver.modes", count, (r * r) >> 1, `blocks of ${r} cells a side cannot meet more constraints`),
    affordable("solver.layers", reach, 1, fits, grid),
  ];
}

const parabolic = (task: HeatTask, params: Cem) =>
  solveHeat(task, { offline: spaceFor(params), estimates: true });

export const cemCg = solver({
  id: "cem-cg",
  name: "CEM-GMsFEM",
  family,
  formula: MINIMISE,
  about:
    "Each function is the one of least energy that looks like a mode of its block. With enough layers the error is first order in H at any contrast. In time, the residual estimates it.",
  references: [REFERENCES.li2019],
  params: cemParams(4),
  aliases: {
    "cem-cg-relaxed": {},
    "cem-dfm": { problem: "fractured" },
    "cem-estimator": { "problem.source": "polynomial", "problem.step": 0.01, "problem.duration": 1 },
  },
  solves: {
    heat: parabolic,
    fractured: parabolic,
    darcy: (task, params) => solveSteady(task, spaceFor(params)),
  },
  rejections: (params, grid) => patchLimits(params, grid),
});

export const cemDg = solver({
  id: "cem-dg",
  name: "CEM-DG",
  family,
  formula: MINIMISE,
  about:
    "The same, with functions that may jump between blocks. Relaxed constraints need about a layer fewer than hard ones, and both need more as the contrast grows.",
  references: [REFERENCES.cheung2020Dg],
  params: { ...cemParams(3), penalty: penalty(4) },
  suggested: { "problem.source": "sine" },
  aliases: { "cem-dg-relaxed": {}, "cem-dg-wave-galerkin": { problem: "wave" } },
  elsewhere: { wave: { blocks: 8, "solver.modes": 4, "solver.layers": 2 } },
  solves: {
    darcy: (task, params) =>
      solveSteady(task, spaceFor(params), () => dgSystem(task.grid, task.kappa, params.penalty)),
    wave: (task, params) =>
      solveWave(task, {
        discretise: () => dgSystem(task.grid, task.kappa, params.penalty),
        offline: spaceFor(params),
        project(space, fine) {
          const subspace = coarseSubspace(space);
          const evolution = reduced(subspace, fine);
          return { ...evolution, invertMass: subspace.factor(evolution.mass) };
        },
      }),
  },
  rejections: (params, grid) => patchLimits(params, grid),
});

export const cemDgOnline = solver({
  id: "cem-dg-online",
  name: "Online adaptive CEM-DG",
  family,
  formula: String.raw`(A + UU^\top)\beta_i = \chi_i R`,
  about:
    "It starts from a poor space with few layers, and adds a function at the nodes that hold most of the residual. The squared error falls by about the share that is left.",
  references: [REFERENCES.pun2021],
  params: {
    modes: modes(2, "block"),
    layers: layers(2),
    rounds: rounds(3),
    ...MARKING,
    reach: layers(2, "Layers of the online functions"),
    nodes: param.choice("Nodes", ["all", "interior"]),
    penalty: penalty(4),
  },
  suggested: { "problem.source": "peak" },
  solves: {
    darcy(task, params) {
      const reference = referenceOf(task, () => dgSystem(task.grid, task.kappa, params.penalty));
      const { system, load } = reference;
      const space = task.time("offline", () => cemSpace(system, { ...params, constraints: "relaxed" }));
      return enrichedOutcome(task, reference, space, () =>
        enrich(space.basis, onlineCem(system, space.U, load, params.reach, params.nodes), params),
      );
    },
  },
  rejections: (params, grid) => [
    ...patchLimits(params, grid),
    affordable(
      "solver.rounds",
      params.rounds,
      0,
      (count) =>
        !patchLimits(
          { ...params, layers: Math.max(params.layers, params.reach) },
          grid,
          count * params.share,
        )[1],
      grid,
    ),
  ],
});

export const cemWave = solver({
  id: "cem-dg-wave-explicit",
  name: "Explicit CEM-DG for waves",
  family,
  formula: String.raw`c^{n+1} = 2c^n - c^{n-1}\quad + \tau^2(\Phi^\top F^n - A_c c^n)`,
  about:
    "Testing against the blocks' own modes makes the mass the identity. A step is one product, may be as long as the blocks allow, and conserves energy exactly.",
  references: [REFERENCES.cheung2020Wave],
  params: {
    modes: modes(4, "block"),
    layers: layers((blocks) => Math.max(1, Math.ceil(Math.log2(blocks) / 2))),
    penalty: penalty(4),
  },
  solves: {
    wave: (task, params) =>
      solveWave(task, {
        discretise: () => dgSystem(task.grid, task.kappa, params.penalty),
        offline: (system) => waveSpace(system, params.modes, params.layers),
        project: (space, fine) => ({ ...explicitWave(space, fine), invertMass: (force) => force }),
      }),
  },
  rejections: (params, grid) => patchLimits(params, grid),
});

export function requireSealed({ flow }: FlowTask): void {
  if (flow.open)
    throw new Unsolvable(
      "This method is for a sealed domain, and the line drive opens two sides. Take a drive with wells.",
    );
}

function mixedSpaceFor(task: FlowTask, params: Cem) {
  requireSealed(task);
  return cemMixedSpace(task.grid, task.kappa, weighted(task.grid, task.kappa, params));
}

const MIXED = cemParams(3, (blocks) => Math.max(2, Math.ceil(Math.log2(blocks)) - 1));
const { flow } = withVelocity<typeof MIXED>((task, params) =>
  mixedModel(task.flow, mixedSpaceFor(task, params)),
);

export const cemMixed = solver({
  id: "cem-mixed",
  name: "Mixed CEM",
  family,
  formula: String.raw`(T + UU^\top)q = Ue_k,\quad \psi = -\kappa\nabla q`,
  about:
    "The blocks' modes carry the pressure, and each has a flux of least energy. Mass is conserved on every block.",
  references: [REFERENCES.wang2020, REFERENCES.cheung2020Iterative],
  params: MIXED,
  aliases: {
    "cem-mixed-parabolic": {},
    "cem-mixed-hard": { problem: "flow", "solver.constraints": "hard", "solver.layers": 3 },
  },
  solves: { drawdown: (task, params) => solveDrawdown(task, () => mixedSpaceFor(task, params)), flow },
  rejections: (params, grid) => patchLimits(params, grid),
});
