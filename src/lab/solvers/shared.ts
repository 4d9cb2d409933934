/** This module holds what several solvers have in common. */
import { param, type Params, type ValuesOf } from "../../entries/params.ts";
import type { Space } from "../../pde/multiscale/core/subspace.ts";
import type { System } from "../../pde/multiscale/core/system.ts";
import { solveFlood, solveFlow, solveTracer, type FlowModel, type FlowTask } from "../problems/flow.ts";
import { solveHeat } from "../problems/heat.ts";
import { solveNonlinear } from "../problems/nonlinear.ts";
import { solveSteady } from "../problems/steady.ts";
import type { Solves } from "./solver.ts";

/** Gives the problems that any nodal space solves, once it is built. */
export const inSpace = <P extends Params>(
  build: (system: System, params: ValuesOf<P>) => Space,
): Solves<P> => ({
  darcy: (task, params) => solveSteady(task, (system) => build(system, params)),
  drop: (task, params) => solveSteady(task, (system) => build(system, params)),
  heat: (task, params) => solveHeat(task, { offline: (system) => build(system, params) }),
  nonlinear: (task, params) => solveNonlinear(task, (system) => build(system, params)),
});

/** Gives the problems that any conservative velocity solves. */
export const withVelocity = <P extends Params>(
  build: (task: FlowTask, params: ValuesOf<P>) => FlowModel,
): Solves<P> => ({
  flow: (task, params) => solveFlow(task, () => build(task, params)),
  tracer: (task, params) => solveTracer(task, () => build(task, params)),
  flood: (task, params) => solveFlood(task, () => build(task, params)),
});

export const modes = (initial: number, per: string, max = 16) =>
  param.integer(`Functions for each ${per}`, { min: 1, max, default: initial });
export const rounds = (initial: number) =>
  param.integer("Online rounds", { min: 0, max: 12, default: initial });
export const samples = (initial: number) =>
  param.integer("Training fields", { min: 1, max: 32, default: initial });
export const penalty = (initial: number) =>
  param.real("Penalty γ", { min: 1.1, max: 100, default: initial, log: true });

export const MARKING = {
  share: param.real("Share of the residual treated", { min: 0.05, max: 1, default: 1 }),
  tolerance: param.real("Residual let be, over ‖u‖", { min: 0, max: 1, default: 0, log: true }),
};

/** This limits a coarse problem that couples only neighbouring patches. */
export const MAX_UNKNOWNS = 20_000;
