/** These solvers have one function for each coarse node. */
import { param, type ValuesOf } from "../../entries/params.ts";
import type { Grid } from "../../pde/multiscale/core/grid.ts";
import { atNodes, loadOf, meshOf } from "../../pde/multiscale/core/q1.ts";
import { fineSubspace, solveIn, type Space } from "../../pde/multiscale/core/subspace.ts";
import type { System } from "../../pde/multiscale/core/system.ts";
import { msfvemDarcy, msfvemSpace } from "../../pde/multiscale/mixed/msfvem.ts";
import { minimalTraces } from "../../pde/multiscale/nodal/energy-minimising.ts";
import {
  globalMsfem,
  globalPum,
  harmonicCoordinates,
  localGlobalField,
  type GlobalField,
} from "../../pde/multiscale/nodal/global.ts";
import {
  everywhere,
  hatShapes,
  msfemShapes,
  nodalSpace,
  oversampledShapes,
  reducedTraces,
  shapesOfBlocks,
} from "../../pde/multiscale/nodal/msfem.ts";
import { solveElasticity } from "../problems/elasticity.ts";
import { nodalFunctions } from "../problems/frames.ts";
import { solveHeat } from "../problems/heat.ts";
import { solveSteady, type SteadyTask } from "../problems/steady.ts";
import { REFERENCES } from "../../entries/references.ts";
import { smallBlocks, solver, type Rejection } from "./solver.ts";
import { inSpace, withVelocity } from "./shared.ts";

const family = "Multiscale finite elements";
const PERIODIC = { coefficient: "periodic" };

export const coupling = param.choice("Tested against", ["galerkin", "petrov-galerkin", "finite-volume"]);
export const oversampling = param.real("Oversampling, in blocks", { min: 0, max: 2, default: 0 });
export const paddingOf = ({ r }: Grid, blocks: number) => Math.ceil(blocks * r);
const edges = param.choice("Values on edges", ["linear", "reduced"]);

const hatSpace = ({ mesh }: System) => nodalSpace(mesh, everywhere(mesh.grid, hatShapes(mesh.grid.r)));

export const fem = solver({
  id: "fem",
  name: "Coarse finite elements",
  family,
  formula: String.raw`u_H = \sum_i c_i\,\phi_i^0`,
  about:
    "The baseline: bilinear hats, which know nothing of the medium. They see only its mean, and so are far too stiff.",
  references: [REFERENCES.efendiev2009],
  params: {},
  suggested: PERIODIC,
  light: true,
  solves: {
    ...inSpace(hatSpace),
    fractured: (task) => solveHeat(task, { offline: hatSpace }),
    elasticity: (task) => solveElasticity(task, false),
  },
});

const MSFEM = { coupling, edges, oversampling };

function msfemSpace({ mesh: { grid }, kappa }: System, params: ValuesOf<typeof MSFEM>): Space {
  const padding = paddingOf(grid, params.oversampling);
  const shapes =
    padding > 0
      ? shapesOfBlocks(grid, (centre) => oversampledShapes(grid, kappa, centre, padding))
      : msfemShapes(grid, kappa, params.edges === "reduced" ? reducedTraces(grid, kappa) : undefined);
  return nodalSpace(meshOf(grid, padding > 0), shapes, params.coupling);
}

const eitherEdges = (params: { edges: string; oversampling: number }): Rejection | false =>
  params.edges === "reduced" &&
  params.oversampling > 0 && {
    message:
      "Oversampling finds its own values on the edges, so it cannot take reduced ones. Choose one of the two.",
    fix: ["solver.edges", "linear"],
  };

const only = (
  params: object,
  values: Record<string, number | string>,
  where: string,
): (Rejection | false)[] =>
  Object.entries(values).map(
    ([name, value]) =>
      params[name as keyof typeof params] !== value && {
        message: `${where}, solver.${name} must be ${value}.`,
        fix: [`solver.${name}`, value],
      },
  );

export const msfem = solver({
  id: "msfem",
  name: "MsFEM",
  family,
  formula: String.raw`\nabla\cdot(\kappa\nabla\phi_i) = 0 \text{ in } K,\quad \phi_i = \phi_i^0 \text{ on } \partial K`,
  about:
    "Each hat bends to the medium inside every block. Its straight edges resonate with a period near the block size; oversampling cures that.",
  references: [REFERENCES.efendiev2009],
  params: MSFEM,
  suggested: PERIODIC,
  aliases: {
    ms: {},
    "msfem-os": { "solver.oversampling": 1, "solver.coupling": "petrov-galerkin" },
    oversampled: { "solver.oversampling": 1 },
  },
  light: true,
  solves: { ...inSpace<typeof MSFEM>(msfemSpace), elasticity: (task) => solveElasticity(task, true) },
  rejections: (params, _, problem) =>
    problem === "elasticity"
      ? only(params, { coupling: "galerkin", edges: "linear", oversampling: 0 }, "For elasticity")
      : [eitherEdges(params)],
});

const MSFVEM = { edges, oversampling };

export const msfvem = solver({
  id: "msfvem",
  name: "MsFVEM",
  family,
  formula: String.raw`-\oint_{\partial V_i}\kappa\nabla u_H\cdot n = \int_{V_i} f`,
  about:
    "MsFEM's functions, made to balance the box round each node. Local solves with those fluxes give a velocity that balances every cell.",
  references: [REFERENCES.efendiev2009],
  params: MSFVEM,
  suggested: PERIODIC,
  light: true,
  solves: {
    ...inSpace<typeof MSFVEM>((system, params) =>
      msfemSpace(system, { ...params, coupling: "finite-volume" }),
    ),
    ...withVelocity<typeof MSFVEM>(({ flow }, params) => {
      const space = msfvemSpace(flow, params.edges);
      return {
        darcy: msfvemDarcy(flow, space),
        unknowns: space.basis.length,
        functions: nodalFunctions(space),
      };
    }),
  },
  rejections(params, { r, N }, problem) {
    if (!["flow", "tracer", "flood"].includes(problem)) return [eitherEdges(params)];
    const message = `Blocks have ${r} cells a side, so the boxes round the nodes would cut cells in two. Make that even.`;
    return [
      ...only(params, { oversampling: 0 }, "For a velocity"),
      r % 2 === 1 && { message, fix: ["cells", N * (r - 1)] },
    ];
  },
});

function fineField(task: SteadyTask, system: System): GlobalField {
  const { data = () => 0 } = task;
  return {
    data,
    values: solveIn(
      fineSubspace(system),
      system.stiffness,
      loadOf(system.mesh, task.source),
      atNodes(system.mesh, data),
    ),
  };
}

const GLOBAL = {
  field: param.choice("Global field", ["coordinates", "solution", "sweeps"]),
  sweeps: param.integer("Sweeps, if the field is theirs", { min: 1, max: 8, default: 3 }),
};

function fieldsOf(
  task: SteadyTask,
  system: System,
  { field, sweeps }: ValuesOf<typeof GLOBAL>,
): GlobalField[] {
  if (field !== "sweeps")
    return field === "solution" ? [fineField(task, system)] : harmonicCoordinates(system);
  const { data = () => 0 } = task;
  return [{ data, values: localGlobalField(system, loadOf(system.mesh, task.source), data, sweeps) }];
}

/** Solves both steady problems in a space that is built from global fields. */
function fromFields<Params extends ValuesOf<typeof GLOBAL>>(
  build: (system: System, fields: GlobalField[], params: Params) => Space,
) {
  const solve = (task: SteadyTask, params: Params) =>
    solveSteady(task, (system) => build(system, fieldsOf(task, system, params), params));
  return { darcy: solve, drop: solve };
}

const GLOBAL_MSFEM = { ...GLOBAL, coupling };

export const msfemGlobal = solver({
  id: "msfem-global",
  name: "MsFEM with global information",
  family,
  formula: String.raw`\phi_a|_{[a,b]} = \frac{p - p(b)}{p(a) - p(b)}`,
  about:
    "Edges follow a global field: harmonic coordinates, the fine solution itself, or sweeps of local solves that need no fine one.",
  references: [REFERENCES.efendiev2009],
  params: GLOBAL_MSFEM,
  suggested: { coefficient: "log-normal" },
  solves: fromFields<ValuesOf<typeof GLOBAL_MSFEM>>((system, fields, params) =>
    globalMsfem(
      system,
      fields.map(({ values }) => values),
      params.coupling,
    ),
  ),
});

export const pumGlobal = solver({
  id: "pum-global",
  name: "Partition of unity with global fields",
  family,
  formula: String.raw`u_H = \sum_{i,j} c_{ij}\,\phi_i^0\,p_j`,
  about: "Hats times a few global fields. It pays when those are used for many sources.",
  references: [REFERENCES.efendiev2009],
  params: GLOBAL,
  suggested: { coefficient: "log-normal" },
  solves: fromFields(globalPum),
});

export const minimalSpace = ({ mesh, kappa }: System) =>
  nodalSpace(mesh, msfemShapes(mesh.grid, kappa, minimalTraces(mesh.grid, kappa)));

export const em = solver({
  id: "em",
  name: "Energy-minimising basis",
  family,
  formula: String.raw`\min \sum_i\int\kappa|\nabla\phi_i|^2,\quad \sum_i\phi_i = 1`,
  about:
    "The values on the edges are chosen too, so that the functions are as flat as they can be where the medium conducts.",
  references: [REFERENCES.kang2012],
  params: {},
  suggested: { coefficient: "bars", cells: 60, blocks: 6 },
  solves: inSpace(minimalSpace),
  rejections: (_, grid) => [smallBlocks(grid)],
});
