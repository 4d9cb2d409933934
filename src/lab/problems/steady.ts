import { param } from "../../entries/params.ts";
import { filled, type Vector } from "../../numerics/algebra/vectors.ts";
import { total } from "../../numerics/arrays.ts";
import type { Round } from "../../pde/multiscale/core/enrichment.ts";
import { atCells, coarseNodes, isInterior, type Profile } from "../../pde/multiscale/core/grid.ts";
import { atNodes, lineOf, loadOf, type Mesh } from "../../pde/multiscale/core/q1.ts";
import { coarseSubspace, fineSubspace, solveIn, type Space } from "../../pde/multiscale/core/subspace.ts";
import { cgSystem, volumeSystem, type System } from "../../pde/multiscale/core/system.ts";
import { REFERENCES } from "../../entries/references.ts";
import { problem, type Frame, type Outcome, type Task } from "./task.ts";
import { comparer, nodalFunctions, spectralMetrics, timed } from "./frames.ts";

const SOURCES: Record<"uniform" | "sine" | "peak", (n: number) => Profile> = {
  uniform: () => () => 1,
  sine: () => (x, y) => 2 * Math.PI ** 2 * Math.sin(Math.PI * x) * Math.sin(Math.PI * y),
  // On an odd grid a cell is centred on the singularity.
  peak: (n) => (x, y) => Math.max(Math.hypot(x - 0.5, y - 0.5), 0.25 / n) ** -0.5,
};

export interface Steady {
  source: Vector;
  /** These are the values on the boundary, which are zero if this is absent. */
  data?: Profile;
}

export type SteadyTask = Task & Steady;

export const darcy = problem({
  id: "darcy",
  name: "Steady pressure",
  formula: String.raw`-\nabla\cdot(\kappa\nabla u) = f,\quad u|_{\partial\Omega} = 0`,
  about: "A source raises the pressure, and the boundary drains it.",
  references: [REFERENCES.efendiev2009],
  params: { source: param.choice("Source", ["uniform", "sine", "peak"]) },
  pose: ({ grid: { n } }, { source }): Steady => ({ source: atCells(n, SOURCES[source](n)) }),
});

export const drop = problem({
  id: "drop",
  name: "Pressure drop",
  formula: String.raw`-\nabla\cdot(\kappa\nabla u) = f,\quad u|_{\partial\Omega} = x`,
  about: "The boundary drives a flow across the square.",
  references: [REFERENCES.efendiev2015],
  params: { source: param.real("Source", { min: -10, max: 10, default: 1 }) },
  pose: ({ grid: { n } }, { source }): Steady => ({ source: filled(n * n, source), data: (x) => x }),
});

/** Sets up a steady problem with its fine solution. */
export function referenceOf<S extends System = System>(task: SteadyTask, discretise?: () => S) {
  const system = task.time("assembly", discretise ?? (() => cgSystem(task.grid, task.kappa) as S));
  const load = loadOf(system.mesh, task.source);
  const subspace = fineSubspace(system);
  const fine = task.time("fine", () =>
    solveIn(subspace, system.stiffness, load, task.data && atNodes(system.mesh, task.data)),
  );
  return { system, load, fine, fineUnknowns: subspace.unknowns };
}

type Reference = Omit<ReturnType<typeof referenceOf<System>>, "load">;

/** Gives H·√Σe² over the coarse nodes, as Efendiev and Hou tabulate it. */
function nodalError({ system, fine }: Reference, mesh: Mesh, coarse: Vector): number {
  const { N, r } = mesh.grid;
  const nodes = coarseNodes(mesh.grid).filter((node) => isInterior(mesh.grid, node));
  const at = (own: Mesh, k: number) => lineOf(own, r * nodes[k][1]) * own.side + lineOf(own, r * nodes[k][0]);
  return Math.sqrt(total(nodes.length, (k) => (coarse[at(mesh, k)] - fine[at(system.mesh, k)]) ** 2)) / N;
}

export function steadyOutcome(reference: Reference, space: Space, u: Vector): Outcome {
  const { system, fine, fineUnknowns } = reference;
  return {
    frames: [{ at: 0, unknowns: space.basis.length, ...comparer(system, space.mesh, "pressure")(fine, u) }],
    fineUnknowns,
    facts: { ...spectralMetrics(space.spectra), nodalError: nodalError(reference, space.mesh, u) },
    functions: nodalFunctions(space),
  };
}

export const liftOf = ({ data }: SteadyTask, space: Space) => data && space.lift!(data);

/** Gives the system on which a space is projected. */
export const systemFor = (system: System, { mesh }: Space) =>
  mesh.broken === system.mesh.broken ? system : volumeSystem(mesh, system.kappa);

export function solveSteadyIn(task: SteadyTask, reference: Reference, space: Space): Outcome {
  const u = task.time("online", () =>
    solveIn(
      coarseSubspace(space),
      systemFor(reference.system, space).stiffness,
      loadOf(space.mesh, task.source),
      liftOf(task, space),
    ),
  );
  return steadyOutcome(reference, space, u);
}

/** Builds a space offline, and solves in it. */
export function solveSteady(
  task: SteadyTask,
  build: (system: System) => Space,
  discretise?: () => System,
): Outcome {
  const reference = referenceOf(task, discretise);
  return solveSteadyIn(
    task,
    reference,
    task.time("offline", () => build(reference.system)),
  );
}

/** Gives the slowest fall of the squared error from one frame to the next. */
export function worstRate(frames: Frame[]) {
  const errors = frames.map(({ errors: own }) => Object.values(own)[0]);
  return frames.length > 1
    ? { rate: Math.max(...errors.slice(1).map((error, k) => (error / errors[k]) ** 2)) }
    : {};
}

/** Gives a frame for each round of enrichment. */
export function enrichedOutcome(
  task: Task,
  { system, fine, fineUnknowns }: Reference,
  space: Space,
  start: () => Iterable<Round>,
): Outcome {
  const compare = comparer(system, space.mesh, "pressure");
  const frames: Frame[] = [];
  let { basis } = space;
  for (const round of timed(task, "online", task.time("online", start))) {
    basis = round.basis;
    frames.push({
      at: frames.length,
      unknowns: basis.length,
      marked: round.marked,
      ...compare(fine, round.solved.u),
    });
  }
  return {
    axis: { name: "Round", refining: true },
    frames,
    fineUnknowns,
    facts: { ...spectralMetrics(space.spectra), ...worstRate(frames) },
    functions: nodalFunctions({ ...space, basis }),
  };
}
