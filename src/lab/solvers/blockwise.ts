/** This module holds methods whose coarse equations come block by block, with no fine matrix. */
import { param } from "../../entries/params.ts";
import { bandLu } from "../../numerics/algebra/band-lu.ts";
import { plus, range, type Vector } from "../../numerics/algebra/vectors.ts";
import { restrict } from "../../pde/multiscale/core/basis.ts";
import { blockCentres, gridOf, mapReporting, type Grid } from "../../pde/multiscale/core/grid.ts";
import { atNodes, cellMeans, loadOf, meshOf, onMesh } from "../../pde/multiscale/core/q1.ts";
import { residualOf } from "../../pde/multiscale/core/subspace.ts";
import { cgSystem } from "../../pde/multiscale/core/system.ts";
import {
  coarseMatrix,
  downscale,
  freeCoarseNodes,
  msfemRecipe,
  type BlockModel,
  type Recipe,
} from "../../pde/multiscale/nodal/blocks.ts";
import { hatsOf, nodalSpace } from "../../pde/multiscale/nodal/msfem.ts";
import { nonlinearMsfem, responseOf, type Response } from "../../pde/multiscale/nodal/nonlinear.ts";
import { coarseInfiltration, fineInfiltration, type Soil } from "../../pde/multiscale/nodal/richards.ts";
import { fineInChangingMedium, spaceTimeMsfem } from "../../pde/multiscale/nodal/space-time.ts";
import { upscalingRecipe } from "../../pde/multiscale/nodal/upscaling.ts";
import { blockFunctions, comparer, inStep, relativeError, TIME } from "../problems/frames.ts";
import { nonlinearOutcome, type NonlinearTask } from "../problems/nonlinear.ts";
import { referenceOf, steadyOutcome, type SteadyTask } from "../problems/steady.ts";
import { REFERENCES } from "../../entries/references.ts";
import { solver } from "./solver.ts";
import { pictureOf, type Frame, type Outcome, type Task } from "../problems/task.ts";
import { coupling, oversampling, paddingOf } from "./nodal.ts";

const family = "Upscaling and nonlinear";

const spaceOf = (grid: Grid, models: BlockModel[]) =>
  nodalSpace(
    meshOf(grid, true),
    models.map(({ shapes }) => shapes),
  );

/** Gives the models of the dry medium. Asking for them makes the work that every iteration shares. */
const firstModels = ({ grid, time }: Task, response: Response) =>
  time("offline", () => mapReporting("Solving on blocks", range(grid.N ** 2), (block) => response(block, 0)));

function steadyByBlocks(task: SteadyTask, { model }: Recipe): Outcome {
  const { grid, kappa, source, data = () => 0 } = task;
  const reference = referenceOf(task);
  const models = task.time("offline", () =>
    mapReporting("Solving on blocks", blockCentres(grid), (centre) => model(kappa, centre)),
  );
  const u = task.time("online", () => {
    const mesh = meshOf(grid);
    const lift = atNodes(meshOf(gridOf(grid.N, grid.N)), data);
    const A = coarseMatrix(
      grid,
      models.map(({ matrix }) => matrix),
    );
    const defect = residualOf(A, restrict(hatsOf(mesh), loadOf(mesh, source)), lift);
    return downscale(grid, models, plus(lift, bandLu(A, freeCoarseNodes(grid, "all"))(defect)));
  });
  return steadyOutcome(reference, spaceOf(grid, models), u);
}

const nonlinearByBlocks = (
  task: NonlinearTask,
  recipe: Recipe,
  method: "picard" | "newton",
  spacing: number,
) =>
  nonlinearOutcome(task, () => {
    const response = responseOf(task.grid, recipe, task.law, spacing);
    if (task.law.relative) firstModels(task, response);
    const { u, models, iterations } = task.time("online", () =>
      nonlinearMsfem(task.grid, recipe, response, task.source, method),
    );
    return { u, iterations, space: spaceOf(task.grid, models) };
  });

function infiltrationByBlocks(task: Task & { soil: Soil }, recipe: Recipe): Outcome {
  const { grid, soil } = task;
  const mesh = meshOf(grid, true);
  const response = responseOf(grid, recipe, soil.law);
  const models = firstModels(task, response);
  const frames: Frame[] = [];
  for (const { k, fine, coarse, shown } of inStep(
    task,
    fineInfiltration(grid, soil),
    coarseInfiltration(grid, soil, response),
    soil.steps,
  )) {
    if (!shown) continue;
    const [reference, own] = [onMesh(mesh, fine), coarse].map((head) => cellMeans(mesh, head));
    const content = (head: Vector) => head.map(soil.content);
    frames.push({
      at: k * soil.step,
      unknowns: freeCoarseNodes(grid, "top and bottom").length,
      pictures: [
        pictureOf("water content", content(reference), content(own)),
        pictureOf("pressure head", reference, own),
      ],
      errors: { l2: relativeError(reference, own) },
    });
  }
  return {
    axis: TIME,
    frames,
    fineUnknowns: grid.n ** 2 - 1,
    facts: {},
    functions: blockFunctions(grid, models),
  };
}

const spacing = param.real("Spacing of a table in η, or 0", { min: 0, max: 1, default: 0, log: true });

const UPSCALING = {
  closure: param.choice("Cell problem", ["sealed", "linear", "periodic"]),
  window: param.real("Share of the block sampled", { min: 0.1, max: 1, default: 1 }),
  spacing,
};

const upscaled = (
  grid: Grid,
  { closure, window }: { closure: "sealed" | "linear" | "periodic"; window: number },
) => upscalingRecipe(grid, closure, Math.min(Math.round((grid.r * (1 - window)) / 2), (grid.r >> 1) - 1));

export const upscaling = solver({
  id: "upscaling",
  name: "Upscaling",
  family,
  formula: String.raw`\kappa^* e = \langle\kappa\nabla\phi_e\rangle,\quad \nabla\cdot(\kappa\nabla\phi_e) = 0`,
  about:
    "Each block gets one effective tensor, from all of it or from a representative part. The local flows then put the detail back.",
  references: [REFERENCES.efendiev2009, REFERENCES.kang2012],
  params: UPSCALING,
  suggested: { coefficient: "periodic", "coefficient.period": 0.125 },
  aliases: {
    "flow-upscale": {},
    rve: { "solver.window": 0.5, "solver.closure": "periodic", "coefficient.period": 0.0625, cells: 128 },
  },
  light: true,
  solves: {
    darcy: (task, params) => steadyByBlocks(task, upscaled(task.grid, params)),
    drop: (task, params) => steadyByBlocks(task, upscaled(task.grid, params)),
    nonlinear: (task, params) =>
      nonlinearByBlocks(task, upscaled(task.grid, params), "picard", params.spacing),
    infiltration: (task, params) => infiltrationByBlocks(task, upscaled(task.grid, params)),
  },
});

export const nonlinearMs = solver({
  id: "nonlinear-ms",
  name: "Nonlinear MsFEM",
  family,
  formula: String.raw`\nabla\cdot(k(x,\eta_K)\nabla\phi_i) = 0,\quad \eta_K = \langle u_H\rangle_K`,
  about: "Each block's functions answer to its mean pressure. Infiltration always takes Picard's iteration.",
  references: [REFERENCES.efendiev2009, REFERENCES.kang2012],
  params: {
    coupling,
    oversampling,
    iteration: param.choice("Iteration", ["picard", "newton"]),
    spacing,
  },
  suggested: {
    coefficient: "periodic",
    "problem.law": "power",
    "problem.source": 10,
    "solver.coupling": "petrov-galerkin",
  },
  elsewhere: { infiltration: { "solver.coupling": "finite-volume" } },
  aliases: { richards: { problem: "infiltration" } },
  solves: {
    nonlinear: (task, params) =>
      nonlinearByBlocks(
        task,
        msfemRecipe(task.grid, params.coupling, paddingOf(task.grid, params.oversampling)),
        params.iteration,
        params.spacing,
      ),
    infiltration: (task, params) =>
      infiltrationByBlocks(
        task,
        msfemRecipe(task.grid, params.coupling, paddingOf(task.grid, params.oversampling)),
      ),
  },
});

export const msfemParabolic = solver({
  id: "msfem-parabolic",
  name: "Space-time MsFEM",
  family,
  formula: String.raw`\partial_t\phi_i - \nabla\cdot(\kappa(x,t)\nabla\phi_i) = 0 \text{ in } K`,
  about:
    "The functions are marched through each coarse step, so the coarse equations need resolve neither scale.",
  references: [REFERENCES.efendiev2009],
  params: {},
  solves: {
    pulsing(task) {
      const { grid, medium } = task;
      const compare = comparer(cgSystem(grid, task.kappa), meshOf(grid, true), "pressure");
      const frames = [] as Frame[];
      let models: Pick<BlockModel, "shapes">[] = [];
      for (const { k, fine, coarse, shown } of inStep(
        task,
        fineInChangingMedium(grid, medium),
        spaceTimeMsfem(grid, medium),
        medium.steps,
      )) {
        models = coarse.models;
        if (shown)
          frames.push({ at: k * medium.step, unknowns: (grid.N - 1) ** 2, ...compare(fine, coarse.u) });
      }
      return {
        axis: TIME,
        frames,
        fineUnknowns: (grid.n - 1) ** 2,
        facts: {},
        functions: blockFunctions(grid, models),
      };
    },
  },
});
