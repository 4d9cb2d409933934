/** Sets a coarse solution beside the fine one. */
import { energy, type Sparse } from "../../numerics/algebra/sparse.ts";
import { minus, norm, type Vector } from "../../numerics/algebra/vectors.ts";
import { reportSetUp } from "../../numerics/progress.ts";
import { spectralGap, spread, type Spectrum } from "../../pde/multiscale/core/basis.ts";
import type { Grid } from "../../pde/multiscale/core/grid.ts";
import { cellMeans, meshOf, onMesh, type Mesh } from "../../pde/multiscale/core/q1.ts";
import type { Space } from "../../pde/multiscale/core/subspace.ts";
import { volumeSystem, type System } from "../../pde/multiscale/core/system.ts";
import { nodalSpace, type Shapes } from "../../pde/multiscale/nodal/msfem.ts";
import { pictureOf, type Metrics, type Frame, type Functions, type Phase, type Task } from "./task.ts";

/** The error is in the norm of a matrix, or else in the Euclidean one. */
export function relativeError(fine: Vector, coarse: Vector, A?: Sparse): number {
  const size = (x: Vector) => (A ? Math.sqrt(Math.abs(energy(A, x))) : norm(x));
  return size(minus(coarse, fine)) / (size(fine) || 1);
}

/** Compares nodal functions: fine ones on the system's mesh, and coarse ones on `mesh`, which may be its broken twin. */
export function comparer(system: System, mesh: Mesh, name: string) {
  const same = mesh.broken === system.mesh.broken;
  const norms = same ? system : volumeSystem(mesh, system.kappa);
  return (fine: Vector, coarse: Vector): Pick<Frame, "pictures" | "errors"> => {
    const u = same ? fine : onMesh(mesh, fine);
    return {
      pictures: [pictureOf(name, cellMeans(mesh, u), cellMeans(mesh, coarse))],
      errors: { energy: relativeError(u, coarse, norms.norm), l2: relativeError(u, coarse, norms.mass) },
    };
  };
}

export const nodalFunctions = ({ mesh, basis, spectra }: Space): Functions => ({
  basis,
  spectra,
  draw: (column) => cellMeans(mesh, spread(column, mesh.side ** 2)),
});

export const blockFunctions = (grid: Grid, models: { shapes: Shapes }[]) =>
  nodalFunctions(
    nodalSpace(
      meshOf(grid, true),
      models.map(({ shapes }) => shapes),
    ),
  );

export function spectralMetrics(spectra?: Spectrum[]): Metrics {
  const gap = spectralGap((spectra ?? []).filter(({ home }) => home));
  return Number.isFinite(gap) ? { spectralGap: gap } : {};
}

/** Charges the making of each item to a phase. */
export function* timed<T>({ time }: Task, phase: Phase, items: Iterable<T>): Generator<T> {
  const iterator = items[Symbol.iterator]();
  for (let next; !(next = time(phase, () => iterator.next())).done;) yield next.value;
}

const MAX_FRAMES = 40;

/** Steps both solutions together. `k` counts from `first`, and `shown` picks the steps that are to be frames. */
export function* inStep<F, C>(task: Task, fine: Iterable<F>, coarse: Iterable<C>, steps: number, first = 0) {
  const reference = timed(task, "fine", fine);
  const stride = Math.ceil(steps / MAX_FRAMES);
  let k = first;
  for (const state of timed(task, "online", coarse)) {
    reportSetUp("Stepping in time", k / steps);
    yield { k, fine: reference.next().value as F, coarse: state, shown: k > 0 && (steps - k) % stride === 0 };
    k++;
  }
}

export const TIME = { name: "Time" };
