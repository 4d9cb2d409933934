/** These solvers compute coarse fluxes, and transport with them. */
import { param, type Params, type ValuesOf } from "../../entries/params.ts";
import { mean } from "../../numerics/arrays.ts";
import { spread } from "../../pde/multiscale/core/basis.ts";
import { requireStable } from "../../pde/multiscale/core/stepping.ts";
import { speeds } from "../../pde/multiscale/mixed/faces.ts";
import { fineDarcy, type Flow } from "../../pde/multiscale/mixed/flow.ts";
import { edgeSpace, richardsonSweeps } from "../../pde/multiscale/mixed/iterative.ts";
import { globalFlux, mixedSpace } from "../../pde/multiscale/mixed/mixed-msfem.ts";
import { msfvDarcy, msfvSpace } from "../../pde/multiscale/mixed/msfv.ts";
import { raviartThomas } from "../../pde/multiscale/mixed/raviart-thomas.ts";
import { blockLabels, regionsOf } from "../../pde/multiscale/mixed/regions.ts";
import { adaptiveTransport } from "../../pde/multiscale/transport/adaptive.ts";
import { coarseTransport } from "../../pde/multiscale/transport/flood.ts";
import { flowGrid } from "../../pde/multiscale/transport/flow-grid.ts";
import { macrodispersion as dispersed } from "../../pde/multiscale/transport/macrodispersion.ts";
import {
  compareVelocities,
  imbalanceOf,
  mixedModel,
  solveDrawdown,
  solveFlood,
  type FlowModel,
  type FlowTask,
} from "../problems/flow.ts";
import { spectralMetrics, timed } from "../problems/frames.ts";
import { worstRate } from "../problems/steady.ts";
import { REFERENCES } from "../../entries/references.ts";
import { affordable, atMost, smallBlocks, solver } from "./solver.ts";
import type { Frame } from "../problems/task.ts";
import { requireSealed } from "./cem.ts";
import { MAX_UNKNOWNS, modes, samples, withVelocity } from "./shared.ts";

const family = "Mixed and finite volume";
const STREAKS = { coefficient: "log-normal" };

const blocksOf = ({ grid, open }: Flow) => regionsOf(grid, open);

/** As many regions as there are blocks, roughly: the published bounds of 15 and 75 cells suit blocks of 8 × 8. */
function flowLabels(flow: Flow): Int32Array {
  const scale = flow.grid.r ** 2 / 64;
  return flowGrid(flow.grid.n, fineDarcy(flow)().flux, 15 * scale, 75 * scale);
}

const grid = param.choice("Coarse grid", ["blocks", "flow"]);

const MIXED = {
  information: param.choice("Information", ["local", "global"]),
  profile: param.choice("Flux across an edge", ["uniform", "free"]),
  grid,
};

function mixedOn(flow: Flow, params: ValuesOf<typeof MIXED>) {
  const regions = params.grid === "flow" ? flowLabels(flow) : undefined;
  const fields = params.information === "global" ? [globalFlux(flow)] : [];
  return {
    regions,
    space: mixedSpace(flow, regionsOf(flow.grid, flow.open, regions), { profile: params.profile, fields }),
  };
}

function mixedFlow({ flow }: FlowTask, params: ValuesOf<typeof MIXED>): FlowModel {
  const { regions, space } = mixedOn(flow, params);
  return { ...mixedModel(flow, space), regions };
}

export const mixed = solver({
  id: "mixed",
  name: "Mixed MsFEM",
  family,
  formula: String.raw`\psi_e = -\kappa\nabla w,\quad \nabla\cdot\psi_e = \pm 1/|K|`,
  about:
    "One flow across each coarse edge, and a second that follows a global flow if asked. Every cell balances, and the regions may have any shape.",
  references: [REFERENCES.efendiev2009],
  params: MIXED,
  suggested: STREAKS,
  aliases: {
    "mixed-global": { "solver.information": "global", problem: "flood" },
    "two-phase": { problem: "flood" },
    "time-of-flight": { problem: "tracer" },
  },
  solves: {
    ...withVelocity<typeof MIXED>(mixedFlow),
    drawdown: (task, params) => solveDrawdown(task, () => mixedOn(task.flow, params).space),
  },
});

const STOCHASTIC = { samples: samples(6) };

export const mixedStochastic = solver({
  id: "mixed-stochastic",
  name: "Stochastic mixed MsFEM",
  family,
  formula: String.raw`V_H = \operatorname{span}\{\psi_e(\kappa_1),\dots,\psi_e(\kappa_J)\}`,
  about: "It pools the global bases of a few realisations. A new one then needs no local solve.",
  references: [REFERENCES.efendiev2009],
  params: STOCHASTIC,
  suggested: {
    ...STREAKS,
    "coefficient.variance": 2,
    "coefficient.length": 0.28,
    "coefficient.terms": 10,
    blocks: 4,
  },
  solves: withVelocity<typeof STOCHASTIC>(({ flow, median, training }, params) => {
    const fields = training(params.samples).map((kappa) => globalFlux({ ...flow, kappa }));
    return mixedModel(flow, mixedSpace({ ...flow, kappa: median }, blocksOf(flow), { fields }));
  }),
  rejections: (params, own) => [
    affordable(
      "solver.samples",
      params.samples,
      1,
      (count) => 2 * own.N ** 2 * (count + 1) <= MAX_UNKNOWNS,
      own,
    ),
  ],
});

export const msfv = solver({
  id: "msfv",
  name: "MsFV",
  family,
  formula: String.raw`-\oint_{\partial K}\kappa\nabla p_H\cdot n = \int_K f`,
  about:
    "One pressure for each block, with functions between the centres. Local solves with its fluxes balance every cell. High contrast can make it oscillate.",
  references: [REFERENCES.efendiev2009],
  params: {},
  suggested: { ...STREAKS, cells: 63, blocks: 9 },
  solves: withVelocity(({ flow }) => {
    const space = msfvSpace(flow);
    return {
      darcy: msfvDarcy(flow, space),
      unknowns: space.basis.length,
      functions: { basis: space.basis, draw: (column) => spread(column, flow.kappa.length) },
    };
  }),
});

export const cemMixedIter = solver({
  id: "cem-mixed-iter",
  name: "Mixed CEM by iteration",
  family,
  formula: String.raw`\Psi \leftarrow \Psi - \tau\,\Theta\Theta^\top G\,\Psi`,
  about:
    "A few fluxes on each edge are corrected by sweeps, each of which reaches one layer further. No patch problem is ever solved.",
  references: [REFERENCES.cheung2020Iterative],
  params: {
    modes: modes(3, "edge"),
    layers: param.integer("Sweeps", { min: 0, max: 8, default: 3 }),
    step: param.real("Richardson step τ", { min: 0.05, max: 2, default: 1 }),
    mass: param.choice("Velocity mass", ["exact", "lumped"]),
  },
  solves: {
    flow(task, params) {
      requireSealed(task);
      const { flow, kappa } = task;
      const { n } = task.grid;
      const lumped = params.mass === "lumped";
      const fine = task.time("fine", () => {
        const { mass, ...solve } = raviartThomas(kappa, lumped);
        const flux = solve.flux(flow.source);
        return { mass, flux, pressure: solve.pressure(flux) };
      });
      const space = task.time("offline", () => edgeSpace(task.grid, kappa, params.modes, lumped));
      const stepLimit = 2 / task.time("offline", space.extremes)[1];
      if (params.layers > 0) requireStable("Richardson's iteration", params.step, stepLimit);
      const frames: Frame[] = [];
      let basis = space.Phi;
      let imbalance = 0;
      for (basis of timed(task, "offline", richardsonSweeps(space, params.step, params.layers))) {
        // The solves before the last are only for show.
        const solve = () => space.solve(basis, flow.source);
        const coarse = frames.length === params.layers ? task.time("online", solve) : solve();
        imbalance = imbalanceOf(flow, coarse.flux);
        frames.push({
          at: frames.length,
          unknowns: basis.length + task.grid.N ** 2,
          ...compareVelocities(n, fine.mass, fine, coarse),
        });
      }
      return {
        axis: { name: "Sweep", refining: true },
        frames,
        fineUnknowns: n * n,
        facts: { ...spectralMetrics(space.spectra), ...worstRate(frames), stepLimit, imbalance },
        functions: {
          basis,
          spectra: space.spectra,
          draw: (column) => speeds(n, space.fineFlux(spread(column, space.G.rows))),
        },
      };
    },
  },
  rejections: (params, own) => [
    smallBlocks(own),
    atMost("solver.modes", params.modes, own.r, "an edge has no more fine faces"),
    affordable(
      "solver.layers",
      params.layers,
      0,
      (k) => (2 * own.N * params.modes * Math.min(own.N, 4 * k + 3)) ** 2 <= 2e7,
      own,
    ),
  ],
});

const VELOCITY = { information: MIXED.information };
const transportEntry = <P extends Params>(params: P) => ({
  family: "Coarse transport",
  references: [REFERENCES.efendiev2009],
  params: { ...params, ...VELOCITY },
  suggested: { "solver.information": "global" },
});
const velocityOf = (task: FlowTask, { information }: ValuesOf<typeof VELOCITY>) =>
  mixedFlow(task, { information, profile: "uniform", grid: "blocks" });

export const primitive = solver({
  id: "coarse-transport",
  name: "Transport on a coarse grid",
  formula: String.raw`|K|\,\partial_t \bar S_K + \sum_e f(\bar S_{\rm up})\,v_e = q_w`,
  about: "One saturation for each region. Blocks smear the fingers; a grid that follows the flow keeps them.",
  ...transportEntry({ grid }),
  aliases: { "flow-grid": { "solver.grid": "flow" } },
  solves: {
    flood: (task, params) =>
      solveFlood(task, () => {
        const regions = params.grid === "flow" ? flowLabels(task.flow) : undefined;
        return {
          ...velocityOf(task, params),
          regions,
          transport: coarseTransport(task.fluids, regions ?? blockLabels(task.grid), !regions),
        };
      }),
  },
});

export const adaptive = solver({
  id: "adaptive-transport",
  name: "Adaptive transport",
  formula: String.raw`\max_j|\bar S_K - \bar S_j| \ge \alpha`,
  about:
    "Blocks at the front take fine steps. The others update only their mean, and look up a profile from a local flood.",
  ...transportEntry({ threshold: param.real("Threshold α", { min: 0, max: 1, default: 0.1 }) }),
  solves: {
    flood(task, params) {
      const shares: number[] = [];
      const transport = adaptiveTransport(task.grid, task.fluids, params.threshold, (share) =>
        shares.push(share),
      );
      return {
        ...solveFlood(task, () => ({ ...velocityOf(task, params), transport })),
        facts: { frontShare: mean(shares) },
      };
    },
  },
});

export const macrodispersion = solver({
  id: "macrodispersion",
  name: "Macrodispersion",
  formula: String.raw`\bar S_t + \bar v\cdot\nabla f\quad = \nabla\cdot(f'^2 D\nabla\bar S),\quad D_{ii} = \overline{v_i' L_i}`,
  about:
    "Transport on blocks, with a diffusion that stands for the fingers inside them, and grows as particles spread.",
  ...transportEntry({}),
  solves: {
    flood: (task, params) =>
      solveFlood(task, () => ({ ...velocityOf(task, params), transport: dispersed(task.grid, task.fluids) })),
  },
});
