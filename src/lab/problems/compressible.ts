import { param } from "../../entries/params.ts";
import { filled, scaled, type Vector } from "../../numerics/algebra/vectors.ts";
import { fineSubspace, type Space } from "../../pde/multiscale/core/subspace.ts";
import { volumeSystem, type System } from "../../pde/multiscale/core/system.ts";
import {
  coarseCompressible,
  compressibleIndicator,
  fineCompressible,
  reservoirOf,
} from "../../pde/multiscale/spectral/compressible.ts";
import { REFERENCES } from "../../entries/references.ts";
import { problem, type Frame, type Outcome, type Task } from "./task.ts";
import { comparer, inStep, nodalFunctions, spectralMetrics } from "./frames.ts";

export const compressible = problem({
  id: "compressible",
  name: "Compressible flow",
  formula: String.raw`\partial_t(\phi\rho) - \nabla\cdot(\kappa\rho\nabla p) = q,\quad \rho = \rho_0 e^{c(p - p_0)}`,
  about:
    "Twenty weeks of a reservoir. Pressures are in MPa above 20, and the energy error is in the plain H¹ seminorm.",
  references: [REFERENCES.fu2022],
  params: {
    drive: param.choice("Drive", ["wells", "drop"]),
    compressibility: param.real("Compressibility, per Pa", {
      min: 1e-10,
      max: 1e-5,
      default: 1e-8,
      log: true,
    }),
  },
  suggested: { coefficient: "meanders" },
  pose: ({ grid, kappa, time }, { drive, compressibility }) => ({
    reservoir: time("assembly", () => reservoirOf(grid, kappa, drive, compressibility)),
  }),
});

export function solveCompressible(
  task: Task & ReturnType<typeof compressible.pose>,
  build: (system: System) => Space,
  rounds = 0,
  updates = 0,
): Outcome {
  const { reservoir } = task;
  const { system, steps } = reservoir;
  const space = task.time("offline", () => build(system));
  const compare = comparer(volumeSystem(system.mesh, filled(task.kappa.length, 1)), space.mesh, "pressure");
  const frames = [] as Frame[];
  const indicator = compressibleIndicator(reservoir, space);
  let { basis } = space;
  let estimate = 0;
  let before: Vector | undefined;
  for (const { k, fine, coarse } of inStep(
    task,
    fineCompressible(reservoir),
    coarseCompressible(reservoir, space, rounds, updates),
    steps,
  )) {
    basis = coarse.basis;
    if (before) {
      estimate += indicator(before, coarse.u);
      frames.push({
        at: 7 * k,
        unknowns: basis.length,
        ...compare(scaled(fine, 1e-6), scaled(coarse.u, 1e-6)),
      });
    }
    before = coarse.u;
  }
  return {
    axis: { name: "Day" },
    frames,
    fineUnknowns: fineSubspace(system).unknowns,
    facts: { ...spectralMetrics(space.spectra), indicator: estimate },
    functions: nodalFunctions({ ...space, basis }),
  };
}
