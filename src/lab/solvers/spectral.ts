/** These solvers have several functions for each coarse node, from local eigenproblems. */
import { param, type ValuesOf } from "../../entries/params.ts";
import { filled, largest, type Vector } from "../../numerics/algebra/vectors.ts";
import { enrich, probesOf } from "../../pde/multiscale/core/enrichment.ts";
import type { Grid } from "../../pde/multiscale/core/grid.ts";
import { picard } from "../../pde/multiscale/core/iteration.ts";
import { loadOf } from "../../pde/multiscale/core/q1.ts";
import { steadySolve } from "../../pde/multiscale/core/steady.ts";
import {
  coarseSubspace,
  fineSubspace,
  prunedSubspace,
  solveIn,
  type Space,
} from "../../pde/multiscale/core/subspace.ts";
import type { System } from "../../pde/multiscale/core/system.ts";
import { hatsOf, msfemShapes, nodalSpace } from "../../pde/multiscale/nodal/msfem.ts";
import { frozenAt, picardIn } from "../../pde/multiscale/nodal/nonlinear.ts";
import { gmsdgSpace, gmsdgSystem, onlineGmsdg } from "../../pde/multiscale/spectral/gmsdg.ts";
import { gmsfemSpace } from "../../pde/multiscale/spectral/gmsfem.ts";
import {
  coefficientAt,
  greedySpaces,
  offlineSpaces,
  onlineSpace,
} from "../../pde/multiscale/spectral/parametric.ts";
import {
  enrichedFor,
  enrichedGreedily,
  podSpace,
  withCoefficient,
} from "../../pde/multiscale/spectral/pod.ts";
import { schwarzPreconditioner, schwarzSolve } from "../../pde/multiscale/spectral/schwarz.ts";
import { enrichedSteps } from "../../pde/multiscale/spectral/transient.ts";
import { solveCompressible } from "../problems/compressible.ts";
import { comparer, nodalFunctions, spectralMetrics } from "../problems/frames.ts";
import { solveHeat } from "../problems/heat.ts";
import { nonlinearOutcome, solveNonlinear } from "../problems/nonlinear.ts";
import { enrichedOutcome, liftOf, referenceOf, solveSteadyIn, type SteadyTask } from "../problems/steady.ts";
import { REFERENCES } from "../../entries/references.ts";
import { affordable, atMost, divisorsOf, smallBlocks, solver } from "./solver.ts";
import { minimalSpace } from "./nodal.ts";
import { inSpace, MARKING, MAX_UNKNOWNS, modes, penalty, rounds, samples } from "./shared.ts";

const family = "Generalised multiscale";
const BARS = { coefficient: "bars", cells: 60, blocks: 6 };

/** `pieces` is how many columns a function becomes. */
const nodeLimits = (count: number, online: number, grid: Grid, pieces = 1) => [
  atMost(
    "solver.modes",
    count,
    (grid.r - 1) ** 2,
    `blocks of ${grid.r} cells a side hold no more independent functions`,
  ),
  affordable(
    "solver.modes",
    count,
    1,
    (each) => pieces * (grid.N + 1) ** 2 * (each + online) <= MAX_UNKNOWNS,
    grid,
  ),
];

const GMSFEM = {
  modes: modes(4, "node"),
  rounds: rounds(0),
  ...MARKING,
  snapshots: param.choice("Snapshots", ["fine", "harmonic"]),
  partition: param.choice("Partition of unity", ["msfem", "bilinear"]),
  renewal: param.choice("Online functions in diffusion", ["reset", "accumulate"]),
  updates: param.integer("Updates in compressible flow", { min: 0, max: 19, default: 0 }),
};
type Gmsfem = ValuesOf<typeof GMSFEM>;

const offline = (system: System, params: Gmsfem) =>
  gmsfemSpace(system, {
    ...params,
    partition: params.partition === "bilinear" ? hatsOf(system.mesh) : undefined,
  });

function steadyGmsfem(task: SteadyTask, params: Gmsfem) {
  const reference = referenceOf(task);
  const { system, load } = reference;
  const space = task.time("offline", () => offline(system, params));
  if (params.rounds === 0) return solveSteadyIn(task, reference, space);
  return enrichedOutcome(task, reference, space, () =>
    enrich(
      space.basis,
      { probes: probesOf(system), solve: steadySolve(system, load, liftOf(task, space)) },
      { ...params, coloured: true },
    ),
  );
}

/** Functions that accumulate stop being added once the residual is below this share of ‖u‖. */
const ACCUMULATED = 1e-3;

export const gmsfem = solver({
  id: "gmsfem",
  name: "GMsFEM",
  family,
  formula: String.raw`A_\omega\psi = \lambda S_\omega\psi,\quad \phi_{ik} = \chi_i\psi_k`,
  about:
    "The lowest modes round each node find its channels, one for each. Online rounds add a function where the residual is large.",
  references: [REFERENCES.wang2021, REFERENCES.fu2022, REFERENCES.efendiev2015],
  params: GMSFEM,
  suggested: { coefficient: "meanders" },
  aliases: {
    "gmsfem-offline": { problem: "compressible" },
    "gmsfem-online": { problem: "compressible", "solver.rounds": 1 },
  },
  solves: {
    darcy: steadyGmsfem,
    drop: steadyGmsfem,
    heat: (task, params) =>
      solveHeat(task, {
        offline: (system) => offline(system, params),
        online:
          params.rounds === 0
            ? undefined
            : function* (system, evolution, space) {
                const accumulate = params.renewal === "accumulate";
                const strategy = {
                  ...params,
                  coloured: true,
                  tolerance: params.tolerance || (accumulate ? ACCUMULATED : 0),
                };
                for (const { u, basis } of enrichedSteps(
                  system,
                  evolution,
                  space.basis,
                  strategy,
                  accumulate,
                ))
                  yield { u: () => u, basis };
              },
      }),
    nonlinear: (task, params) => solveNonlinear(task, (system) => offline(system, params)),
    compressible: (task, params) =>
      solveCompressible(task, (system) => offline(system, params), params.rounds, params.updates),
  },
  rejections: (params, grid, problem) => [
    ...nodeLimits(params.modes, params.rounds, grid),
    params.snapshots === "harmonic" && smallBlocks(grid),
    problem === "nonlinear" &&
      atMost("solver.rounds", params.rounds, 0, "the nonlinear problem has no online enrichment"),
  ],
});

const PARAMETRIC = { modes: modes(4, "node"), samples: samples(5) };

function parametric(task: SteadyTask, params: ValuesOf<typeof PARAMETRIC>) {
  const reference = referenceOf(task);
  const { mesh } = reference.system;
  const training = task.training(params.samples);
  const spaces = task.time("offline", () =>
    offlineSpaces(mesh, training, params.modes, Math.ceil(1.5 * params.modes)),
  );
  return solveSteadyIn(
    task,
    reference,
    task.time("online", () => onlineSpace(mesh, spaces, task.kappa, params)),
  );
}

export const gmsfemParametric = solver({
  id: "gmsfem-parametric",
  name: "GMsFEM for a random medium",
  family,
  formula: String.raw`V_{\rm snap}\supset V_{\rm off}\supset V_{\rm on}(\kappa)`,
  about:
    "Training fields give snapshots, and their mean an offline space. A new field then needs only tiny eigenproblems for its online one.",
  references: [REFERENCES.efendiev2015],
  params: PARAMETRIC,
  suggested: {
    coefficient: "layered",
    "coefficient.contrast": 1,
    "coefficient.variance": 2,
    "coefficient.length": 0.1414,
    "coefficient.terms": 5,
    cells: 50,
    blocks: 5,
  },
  solves: { drop: parametric, darcy: parametric },
  rejections: (params, grid) => nodeLimits(params.modes, 0, grid),
});

const THRESHOLD = {
  threshold: param.real("Keep eigenvalues below", { min: 1e-6, max: 3, default: 0.2, log: true }),
  extra: param.integer("And so many more", { min: 0, max: 8, default: 0 }),
};
const selectionOf = ({ threshold, extra }: ValuesOf<typeof THRESHOLD>) => ({
  below: threshold,
  modes: extra,
});
const lsmSpace = (system: System, params: ValuesOf<typeof THRESHOLD>) =>
  gmsfemSpace(system, { ...selectionOf(params), nodes: "interior" });

export const lsm = solver({
  id: "lsm",
  name: "Local spectral basis",
  family,
  formula: String.raw`\phi_{ik} = \chi_i\psi_k,\quad \lambda_k < \tau`,
  about:
    "Each inner node keeps the modes whose eigenvalues vanish with the contrast, and so takes as many functions as it has channels.",
  references: [REFERENCES.kang2012],
  params: THRESHOLD,
  suggested: BARS,
  aliases: { picard: { problem: "nonlinear", ...BARS } },
  solves: inSpace<typeof THRESHOLD>(lsmSpace),
});

export const rbLsm = solver({
  id: "rb-lsm",
  name: "Reduced-basis local spectral",
  family,
  formula: String.raw`R^\top\big(A(\bar u) - \lambda S(\bar u)\big)R\,z = 0`,
  about:
    "The modes follow the solution at every iteration, within the span of those for a few values that are chosen greedily.",
  references: [REFERENCES.kang2012],
  params: { ...THRESHOLD, samples: param.integer("Values sampled", { min: 1, max: 8, default: 2 }) },
  suggested: { coefficient: "bars", cells: 40, blocks: 4, "problem.law": "two-media" },
  solves: {
    nonlinear: (task, params) =>
      nonlinearOutcome(task, (system) => {
        const { mesh } = system;
        const { law, source } = task;
        const selection = selectionOf(params);
        const spaces = task.time("offline", () => {
          const linear = solveIn(
            coarseSubspace(lsmSpace(system, params)),
            system.stiffness,
            loadOf(mesh, source),
          );
          return greedySpaces(mesh, law, Math.sign(source[0]) * largest(linear), params.samples, selection);
        });
        let space: Space;
        let counts: number[] = [];
        const subspaceAt = (u: Vector) => {
          space = onlineSpace(mesh, spaces, coefficientAt(mesh, law, u), selection, counts);
          counts = space.spectra!.map(({ kept }) => kept);
          return prunedSubspace(space);
        };
        return { ...task.time("online", () => picardIn(mesh, subspaceAt, law, source, 1e-6)), space: space! };
      }),
  },
  rejections: (_, { n, r }) => [
    r < 4 && {
      message: `Blocks have ${r} cells a side, so their modes depend on each other and the iteration would not settle. It needs at least 4.`,
      fix: ["blocks", divisorsOf(n).findLast((N) => n / N >= 4) ?? 2],
    },
  ],
});

const SCHWARZ = { space: param.choice("Coarse space", ["lsm", "ms", "em"]), ...THRESHOLD };

function coarseSpace(system: System, params: ValuesOf<typeof SCHWARZ>): Space {
  if (params.space === "lsm") return lsmSpace(system, params);
  return params.space === "em"
    ? minimalSpace(system)
    : nodalSpace(system.mesh, msfemShapes(system.mesh.grid, system.kappa));
}

function preconditioned(time: SteadyTask["time"], system: System, params: ValuesOf<typeof SCHWARZ>) {
  return time("offline", () => {
    const space = coarseSpace(system, params);
    return { space, precondition: schwarzPreconditioner(system, space) };
  });
}

const MAX_SHOWN = 60;

export const schwarzPcg = solver({
  id: "schwarz-pcg",
  name: "Two-level Schwarz",
  family,
  formula: String.raw`B^{-1} = R^\top A_0^{-1}R + \sum_i R_i^\top A_i^{-1}R_i`,
  about:
    "A coarse space as a preconditioner: conjugate gradients reach the fine solution itself, at a pace that the spectral space frees from contrast.",
  references: [REFERENCES.kang2012],
  params: SCHWARZ,
  suggested: BARS,
  solves: {
    darcy(task, params) {
      const { system, load, fine, fineUnknowns } = referenceOf(task);
      const { space, precondition } = preconditioned(task.time, system, params);
      const iterates: Vector[] = [];
      const keep = (x: Vector) => iterates.length < MAX_SHOWN && iterates.push(x.slice());
      const { x, steps, extremes } = task.time("online", () =>
        schwarzSolve(system.stiffness, precondition, load, keep),
      );
      const compare = comparer(system, system.mesh, "pressure");
      const [least, greatest] = extremes();
      const frameOf = (u: Vector, at: number) => ({ at, unknowns: space.basis.length, ...compare(fine, u) });
      return {
        axis: { name: "Step", refining: true },
        frames: [...iterates.slice(0, steps - 1).map((u, k) => frameOf(u, k + 1)), frameOf(x, steps)],
        fineUnknowns,
        facts: { condition: greatest / least, steps, ...spectralMetrics(space.spectra) },
        functions: nodalFunctions(space),
      };
    },
    nonlinear(task, params) {
      const facts = { condition: 0, steps: 0 };
      const outcome = nonlinearOutcome(task, (system) => {
        const { space, precondition } = preconditioned(task.time, system, params);
        const load = loadOf(system.mesh, task.source);
        const next = (u: Vector) => {
          const { x, steps, extremes } = schwarzSolve(frozenAt(system.mesh, task.law, u), precondition, load);
          const [least, greatest] = steps > 0 ? extremes() : [1, 1];
          Object.assign(facts, {
            condition: Math.max(facts.condition, greatest / least),
            steps: Math.max(facts.steps, steps),
          });
          return x;
        };
        return {
          space,
          ...task.time("online", () => picard(next, next(filled(load.length)), "Picard's iteration")),
        };
      });
      return { ...outcome, facts: { ...facts, ...outcome.facts } };
    },
  },
  rejections: ({ space }, grid) => [space === "em" && smallBlocks(grid)],
});

export const gmsfemPod = solver({
  id: "gmsfem-pod",
  name: "GMsFEM-POD",
  family,
  formula: String.raw`Y^\top A\,Y z = \lambda z,\quad \psi = Yz/\sqrt\lambda`,
  about:
    "GMsFEM solves training fields, and a few global modes of those solutions serve a field that was never seen. It enriches on the median field, or on the worst.",
  references: [REFERENCES.wang2021],
  params: {
    modes: param.integer("Global functions", { min: 1, max: 60, default: 15 }),
    enrichment: param.choice("Enrich for", ["median", "worst", "fine"]),
    spectral: modes(2, "node"),
    rounds: rounds(3),
    samples: samples(10),
  },
  suggested: {
    coefficient: "meanders",
    "coefficient.variance": 1,
    cells: 60,
    blocks: 6,
    "problem.step": 0.05,
    "problem.duration": 1,
  },
  aliases: {
    "gmsfem-pod-1": {},
    "gmsfem-pod-2": { "solver.enrichment": "worst" },
    "fine-pod": { "solver.enrichment": "fine" },
  },
  solves: {
    heat: (task, params) =>
      solveHeat(task, {
        offline(system, own) {
          const [median, evolution] = withCoefficient(system, own, task.median);
          const training = task.training(params.samples);
          if (params.enrichment === "fine")
            return podSpace(median, evolution, fineSubspace(median), training, params.modes);
          const start = gmsfemSpace(median, { modes: params.spectral }).basis;
          const basis =
            params.enrichment === "median"
              ? enrichedFor(median, evolution, start, params.rounds)
              : enrichedGreedily(median, evolution, start, training, params.rounds);
          return podSpace(
            median,
            evolution,
            prunedSubspace({ mesh: median.mesh, basis }),
            training,
            params.modes,
          );
        },
      }),
  },
  rejections: (params, grid) => [
    atMost(
      "solver.rounds",
      params.rounds,
      (grid.r - 1) ** 2 - 1,
      `blocks of ${grid.r} cells a side hold no more independent functions`,
    ),
    affordable(
      "solver.spectral",
      params.spectral,
      1,
      (each) => (grid.N + 1) ** 2 * (each + params.rounds) <= MAX_UNKNOWNS,
      grid,
    ),
  ],
});

export const gmsdg = solver({
  id: "gmsdg-online",
  name: "Online GMsDG",
  family,
  formula: String.raw`A_\omega\phi = R|_\omega,\quad r_i^2 = \phi^\top R`,
  about:
    "Local modes and residual functions are cut at the edges of the blocks. With a function for every channel, each round gains a digit at any contrast.",
  references: [REFERENCES.chung2017],
  params: { modes: modes(4, "node"), rounds: rounds(3), ...MARKING, penalty: penalty(2) },
  suggested: { coefficient: "inset-channels" },
  aliases: {
    "gmsdg-offline": { "solver.rounds": 0 },
    "gmsdg-online-tol": { "solver.tolerance": 1e-3, "solver.rounds": 6 },
    "gmsdg-online-bulk": { "solver.share": 0.5, "solver.rounds": 6 },
  },
  solves: {
    darcy(task, params) {
      const reference = referenceOf(task, () => gmsdgSystem(task.grid, task.kappa, params.penalty));
      const { system, load } = reference;
      const space = task.time("offline", () => gmsdgSpace(system, params.modes));
      return enrichedOutcome(task, reference, space, () =>
        enrich(space.basis, onlineGmsdg(system, load), { ...params, coloured: true }),
      );
    },
  },
  rejections: (params, grid) => nodeLimits(params.modes, params.rounds, grid, 4),
});
