/** This module holds two problems whose unknown is a log-normal factor on every cell. */
import { range } from "d3-array";
import { hostRandom, matrix, table, type Vector } from "../../kernel/index.ts";
import { filled } from "../../numerics/algebra/vectors.ts";
import { tabulate } from "../../numerics/arrays.ts";
import {
  affineSolver,
  elementPart,
  frozen,
  nodalBasis,
  partOf,
  type AffineProblem,
} from "../../pde/device/affine.ts";
import type { Basis } from "../../pde/multiscale/core/basis.ts";
import { atNodes, CELL_STIFFNESS, forEachCell, loadOf, patchOf } from "../../pde/multiscale/core/q1.ts";
import { steadyForcing } from "../../pde/multiscale/core/stepping.ts";
import { coarseSubspace, fineSubspace } from "../../pde/multiscale/core/subspace.ts";
import { cgSystem, unknownsOn, type System } from "../../pde/multiscale/core/system.ts";
import { meanders } from "../../pde/multiscale/media.ts";
import { karhunenLoeve, logNormal, type Covariance } from "../../pde/multiscale/random-media.ts";
import { gmsfemSpace } from "../../pde/multiscale/spectral/gmsfem.ts";
import { offlineSpaces, onlineSpace } from "../../pde/multiscale/spectral/parametric.ts";
import { enrichedFor, podSpace } from "../../pde/multiscale/spectral/pod.ts";
import { REFERENCES } from "../../entries/references.ts";
import { defineFrozenBasis, evenSites, readersOn, sizeIn, type ProblemSetup } from "./frozen-basis.ts";

/** `fixed` is the part of the problem that the factor leaves alone. `basisOf` may draw fields to train on. */
function pose(
  system: System,
  [covariance, terms]: [Covariance, number],
  { fixed, ...rest }: { fixed: AffineProblem["parts"][number] } & Pick<AffineProblem, "times" | "lift">,
  basisOf: (name: string, training: (count: number) => Float64Array[]) => Basis,
): ProblemSetup {
  const { mesh, kappa } = system;
  const expansion = karhunenLoeve(mesh.grid.n, covariance, terms);
  const modes = matrix(
    table(tabulate(kappa.length * terms, (k) => expansion.modes[k % terms][Math.floor(k / terms)])),
    terms,
  );
  const training = (count: number) =>
    range(count).map((k) => logNormal(kappa, expansion, tabulate(terms, hostRandom(2015, k).normal)));
  const parts = [fixed];
  forEachCell(patchOf(mesh), (cell, corners) =>
    parts.push({ matrix: elementPart([...corners], CELL_STIFFNESS, kappa[cell]) }),
  );
  return {
    medium: kappa,
    field: (z: Vector) => modes.times(z),
    model(name, sites) {
      const problem = { ...rest, size: mesh.side ** 2, parts, readers: readersOn(mesh, sites) };
      const solve = affineSolver(
        problem,
        name === "fine" ? nodalBasis(unknownsOn(system)) : frozen(basisOf(name, training), problem.size),
      );
      return (z) => solve(modes.times(z).map((u) => u.exp()));
    },
  };
}

export const darcyGmsfem = defineFrozenBasis({
  id: "darcy-gmsfem",
  name: "Pressure on GMsFEM levels",
  formula: String.raw`-\nabla\!\cdot\!(k\nabla u) = 1,\quad u|_{\partial D} = x`,
  about:
    "Five modes of a permeability, from nine pressures. Each level keeps more local functions at every coarse node, so the levels make a ladder.",
  references: [REFERENCES.efendiev2015],
  examples: {
    "Through every level":
      "sampler=multi-stage&sampler.proposal=random-walk&sampler.step=0.2&sampler.widen=2",
    "The prior's mean, by MLMC": "sampler=mlmc&warmup=0&ensembles=4",
    "Coupled chains": "sampler=mlmcmc&ensembles=4",
  },
  names: 5,
  unknown: "log permeability",
  quantity: "pressure",
  times: 1,
  sensors: evenSites(3, (k) => (k + 1) / 4),
  noise: 0.0125,
  boundary: { kind: "held", label: "u = x all round" },
  mesh: { blocks: 4, ratio: 6, contrast: 1 },
  coarse: ["gmsfem-1,gmsfem-2", "gmsfem-1,gmsfem-2,gmsfem-4", "gmsfem-1", "gmsfem-2", "gmsfem-4"],
  lab: (name) => `solver=gmsfem-parametric&solver.modes=${sizeIn(name)}&coefficient=meanders`,
  pose(grid, contrast) {
    const system = cgSystem(grid, meanders(grid.n, contrast));
    const { mesh, kappa } = system;
    let offline: ReturnType<typeof offlineSpaces> | undefined;
    return pose(
      system,
      [{ variance: 2, lengths: [0.1 * Math.SQRT2, 0.1 * Math.SQRT2] }, 5],
      { fixed: { load: loadOf(mesh, filled(kappa.length, 1)) }, lift: atNodes(mesh, (x) => x), times: [1] },
      (name, training) =>
        onlineSpace(mesh, (offline ??= offlineSpaces(mesh, training(5), 4, 6)), kappa, {
          modes: sizeIn(name),
        }).basis,
    );
  },
});

const STEP = 0.01;
const TIMES = [2, 5, 10];

export const groundwaterPod = defineFrozenBasis({
  id: "groundwater-pod",
  name: "Filling aquifer",
  formula: String.raw`u_t - \nabla\!\cdot\!(\bar\kappa\,e^{g}\nabla u) = 1,\quad u|_{\partial D} = 0`,
  about:
    "Rain fills an aquifer whose channels are known, but not the rock between them. The coarse model has only a few global functions, distilled by POD from multiscale solutions of twenty prior draws.",
  references: [REFERENCES.wang2021],
  names: 13,
  unknown: "log factor g",
  quantity: "head, at three times",
  times: TIMES.length,
  sensors: evenSites(4, (k) => (k + 1) / 5),
  noise: 0.03,
  boundary: { kind: "held", label: "u = 0 all round" },
  mesh: { blocks: 5, ratio: 6, contrast: 100 },
  coarse: ["pod-15", "pod-5", "pod-25", "fine-pod-15", "pod-5,pod-25"],
  lab: (name) =>
    `solver=gmsfem-pod&solver.modes=${sizeIn(name)}${name.startsWith("fine") ? "&solver.enrichment=fine" : ""}`,
  pose(grid, contrast) {
    const system = cgSystem(grid, meanders(grid.n, contrast));
    const { mesh, stiffness, mass, kappa } = system;
    const load = loadOf(mesh, filled(kappa.length, 1));
    const evolution = { stiffness, mass, forcing: steadyForcing(load), step: STEP, steps: TIMES.at(-1)! };
    const storage = partOf(mass, 1 / STEP);
    const enriched = () =>
      coarseSubspace({
        mesh,
        basis: enrichedFor(
          system,
          evolution,
          gmsfemSpace(system, { modes: 2, snapshots: "harmonic" }).basis,
          3,
        ),
      });
    return pose(
      system,
      [{ variance: 1, lengths: [0.5, 0.5] }, 13],
      { fixed: { matrix: storage, memory: storage, load }, times: TIMES },
      (name, training) =>
        podSpace(
          system,
          evolution,
          name.startsWith("fine") ? fineSubspace(system) : enriched(),
          training(20),
          sizeIn(name),
        ).basis,
    );
  },
});
