/** This module holds the problems that need a conservative velocity. */
import { param } from "../../entries/params.ts";
import { multiply, type Sparse } from "../../numerics/algebra/sparse.ts";
import { dot, filled, largest, minus, type Vector } from "../../numerics/algebra/vectors.ts";
import { indicators, restrict, spread } from "../../pde/multiscale/core/basis.ts";
import { atCells } from "../../pde/multiscale/core/grid.ts";
import { divergence, faceCount, speeds, velocityMass } from "../../pde/multiscale/mixed/faces.ts";
import {
  fineDarcy,
  fineDrawdown,
  flowOf,
  type Darcy,
  type Flow,
  type Velocity,
} from "../../pde/multiscale/mixed/flow.ts";
import { regionsOf } from "../../pde/multiscale/mixed/regions.ts";
import {
  coarseDarcy,
  coarseDrawdown,
  unknownsOf,
  type MixedSpace,
} from "../../pde/multiscale/mixed/saddle.ts";
import {
  fineTransport,
  flood as floodOf,
  fluidsOf,
  type Transport,
} from "../../pde/multiscale/transport/flood.ts";
import { networkOf } from "../../pde/multiscale/transport/network.ts";
import { timeOfFlight, tracer as tracerOf } from "../../pde/multiscale/transport/tracer.ts";
import { REFERENCES } from "../../entries/references.ts";
import {
  pictureOf,
  problem,
  type Frame,
  type Functions,
  type Outcome,
  type Suggested,
  type Task,
} from "./task.ts";
import { inStep, relativeError, spectralMetrics, TIME } from "./frames.ts";
import { stepsOf, timeParams } from "./heat.ts";

const drive = param.choice("Drive", ["corners", "five-spot", "line", "halves", "side"]);
const DARCY = String.raw`v = -\kappa\nabla p,\quad`;
const STREAKS: Suggested = { coefficient: "log-normal" };

export type FlowTask = Task & { flow: Flow };

export const flow = problem({
  id: "flow",
  name: "Flow between wells",
  formula: String.raw`${DARCY} \nabla\cdot v = f`,
  about: "The sides are sealed, except under the line drive, which pushes from left to right.",
  references: [REFERENCES.efendiev2009, REFERENCES.cheung2020Iterative],
  params: { drive },
  pose: ({ grid, kappa }, params) => ({ flow: flowOf(grid, kappa, params.drive) }),
});

export const drawdown = problem({
  id: "drawdown",
  name: "Well test",
  formula: String.raw`${DARCY} p_t + \nabla\cdot v = f`,
  about: "The wells are switched on, and the pressure spreads from them.",
  references: [REFERENCES.wang2020],
  params: { drive, ...timeParams(0.01, 1) },
  pose: ({ grid, kappa }, params) => ({
    flow: flowOf(grid, kappa, params.drive),
    step: params.step,
    steps: stepsOf(params),
  }),
});

export const tracer = problem({
  id: "tracer",
  name: "Time of flight",
  formula: String.raw`v\cdot\nabla\tau = 1,\quad v\cdot\nabla c = 0`,
  about:
    "How long the fluid has travelled, and where that from the lower half of the inlet goes. The error is that of log τ.",
  references: [REFERENCES.efendiev2009],
  params: { drive },
  suggested: STREAKS,
  pose: flow.pose,
});

export const flood = problem({
  id: "flood",
  name: "Water flood",
  formula: String.raw`-\nabla\cdot(\lambda(S)\kappa\nabla p) = q,\quad S_t + \nabla\cdot(f(S)\,v) = q_w`,
  about: "Water displaces oil. The basis is built once, and serves every pressure solve.",
  references: [REFERENCES.efendiev2009],
  params: {
    drive,
    viscosity: param.real("Viscosity of oil over water", { min: 0.1, max: 100, default: 5, log: true }),
    volumes: param.real("Pore volumes injected", { min: 0.05, max: 3, default: 0.75 }),
    steps: param.integer("Pressure solves", { min: 1, max: 200, default: 30, log: true }),
  },
  suggested: { ...STREAKS, "problem.drive": "line" },
  pose: (task, params) => ({ ...params, ...flow.pose(task, params), fluids: fluidsOf(params.viscosity) }),
});

export type FloodTask = Task & ReturnType<typeof flood.pose>;

/** This is a coarse way to a fine velocity. */
export interface FlowModel {
  darcy: Darcy;
  unknowns: number;
  functions: Functions;
  regions?: Int32Array;
}

export const fluxFunctions = (n: number, { velocities, spectra }: MixedSpace): Functions => ({
  basis: velocities,
  spectra,
  draw: (column) => speeds(n, spread(column, faceCount(n))),
});

export const mixedModel = (own: Flow, space: MixedSpace): FlowModel => ({
  darcy: coarseDarcy(own, space),
  unknowns: unknownsOf(space),
  functions: fluxFunctions(own.grid.n, space),
});

/** Speeds span decades, so their logarithm is shown, down to a thousandth of the greatest. */
function speedPicture(n: number, fine: Vector, coarse: Vector) {
  const reference = speeds(n, fine);
  const own = speeds(n, coarse);
  const floor = largest(reference) / 1000;
  const logarithm = (speed: Vector) => speed.map((each) => Math.log10(Math.max(each, floor)));
  return { ...pictureOf("log₁₀ speed", logarithm(reference), logarithm(own)), logarithmic: true };
}

export const compareVelocities = (
  n: number,
  mass: Sparse,
  fine: Velocity,
  coarse: Velocity,
): Pick<Frame, "pictures" | "errors"> => ({
  pictures: [speedPicture(n, fine.flux, coarse.flux), pictureOf("pressure", fine.pressure, coarse.pressure)],
  errors: {
    velocity: relativeError(fine.flux, coarse.flux, mass),
    pressure: relativeError(fine.pressure, coarse.pressure),
  },
});

/** The imbalance is relative to the largest flux. */
export function imbalanceOf({ grid, source }: Flow, flux: Vector, labels?: Int32Array): number {
  const regions = indicators(regionsOf(grid, false, labels).cells);
  return largest(restrict(regions, minus(multiply(divergence(grid.n), flux), source))) / largest(flux);
}

const outcomeOf = (
  { grid }: Task,
  { functions, regions }: Omit<FlowModel, "darcy">,
  frames: Frame[],
): Outcome => ({
  frames,
  fineUnknowns: grid.n ** 2,
  facts: spectralMetrics(functions.spectra),
  functions,
  regions,
});

function bothVelocities(task: FlowTask, build: () => FlowModel) {
  const fine = task.time("fine", () => fineDarcy(task.flow)());
  const model = task.time("offline", build);
  return { fine, model, coarse: task.time("online", () => model.darcy()) };
}

export function solveFlow(task: FlowTask, build: () => FlowModel): Outcome {
  const { fine, model, coarse } = bothVelocities(task, build);
  const frame = {
    at: 0,
    unknowns: model.unknowns,
    ...compareVelocities(task.grid.n, velocityMass(task.kappa), fine, coarse),
  };
  const outcome = outcomeOf(task, model, [frame]);
  return {
    ...outcome,
    facts: { ...outcome.facts, imbalance: imbalanceOf(task.flow, coarse.flux, model.regions) },
  };
}

export function solveTracer(task: FlowTask, build: () => FlowModel): Outcome {
  const { fine, model, coarse } = bothVelocities(task, build);
  const { injection } = networkOf(task.flow, fine.flux);
  const heights = atCells(task.grid.n, (_, y) => y);
  const middle = dot(injection, heights) / dot(injection, filled(heights.length, 1));
  const [reference, own] = [fine, coarse].map(({ flux }, k) =>
    task.time(k === 0 ? "fine" : "online", () => {
      const network = networkOf(task.flow, flux);
      return {
        tau: timeOfFlight(network).map(Math.log10),
        c: tracerOf(
          network,
          heights.map((y) => Number(y < middle)),
        ),
      };
    }),
  );
  const pictures = [
    { ...pictureOf("log₁₀ time of flight", reference.tau, own.tau), logarithmic: true },
    pictureOf("tracer", reference.c, own.c),
  ];
  const errors = {
    timeOfFlight: relativeError(reference.tau, own.tau),
    tracer: relativeError(reference.c, own.c),
  };
  return outcomeOf(task, model, [{ at: 0, unknowns: model.unknowns, pictures, errors }]);
}

export function solveDrawdown(
  task: Task & ReturnType<typeof drawdown.pose>,
  build: () => MixedSpace,
): Outcome {
  const { step, steps, grid } = task;
  const space = task.time("offline", build);
  const mass = velocityMass(task.kappa);
  const frames = [] as Frame[];
  const unknowns = unknownsOf(space);
  for (const { k, fine, coarse, shown } of inStep(
    task,
    fineDrawdown(task.flow, step, steps),
    coarseDrawdown(task.flow, space, step, steps),
    steps,
    1,
  ))
    if (shown) frames.push({ at: k * step, unknowns, ...compareVelocities(grid.n, mass, fine, coarse) });
  return { ...outcomeOf(task, { unknowns, functions: fluxFunctions(grid.n, space) }, frames), axis: TIME };
}

export function solveFlood(task: FloodTask, build: () => FlowModel & { transport?: Transport }): Outcome {
  const { fluids, volumes, steps, grid } = task;
  const model = task.time("offline", build);
  const run = (darcy: Darcy, transport = fineTransport(fluids)) =>
    floodOf(task.flow, darcy, transport, fluids, volumes, steps);
  const frames: Frame[] = [];
  let oilCut = 0;
  for (const { k, fine, coarse, shown } of inStep(
    task,
    run(fineDarcy(task.flow)),
    run(model.darcy, model.transport),
    steps,
    1,
  )) {
    oilCut = Math.max(oilCut, Math.abs(fine.oilCut - coarse.oilCut));
    if (!shown) continue;
    frames.push({
      at: (k * volumes) / steps,
      unknowns: model.unknowns,
      pictures: [
        pictureOf("water saturation", fine.saturation, coarse.saturation),
        speedPicture(grid.n, fine.flux, coarse.flux),
      ],
      errors: { saturation: relativeError(fine.saturation, coarse.saturation), oilCut },
      tracked: { name: "Oil cut", fine: fine.oilCut, coarse: coarse.oilCut },
    });
  }
  return { ...outcomeOf(task, model, frames), axis: { name: "Pore volumes" } };
}
