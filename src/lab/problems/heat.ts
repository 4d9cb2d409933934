import { param, type ValuesOf } from "../../entries/params.ts";
import { multiply } from "../../numerics/algebra/sparse.ts";
import { filled, times, type Vector } from "../../numerics/algebra/vectors.ts";
import type { Basis } from "../../pde/multiscale/core/basis.ts";
import { Unsolvable } from "../../pde/multiscale/core/failure.ts";
import { threeFractures, type Fracture } from "../../pde/multiscale/core/fractures.ts";
import { atCells, type Profile } from "../../pde/multiscale/core/grid.ts";
import { atNodes, massOn, patchOf } from "../../pde/multiscale/core/q1.ts";
import {
  backwardEuler,
  eulerLimit,
  forwardEuler,
  reduced,
  requireStable,
  type Evolution,
} from "../../pde/multiscale/core/stepping.ts";
import { fineSubspace, prunedSubspace, type Space } from "../../pde/multiscale/core/subspace.ts";
import { cgSystem, type System } from "../../pde/multiscale/core/system.ts";
import type { ChangingMedium } from "../../pde/multiscale/nodal/space-time.ts";
import { errorEstimator, trajectory } from "../../pde/multiscale/spectral/transient.ts";
import { REFERENCES } from "../../entries/references.ts";
import { problem, type Frame, type Metrics, type Outcome, type Task } from "./task.ts";
import { comparer, inStep, nodalFunctions, spectralMetrics, TIME } from "./frames.ts";
import { systemFor } from "./steady.ts";

const { exp, PI, sin } = Math;
const hump: Profile = (x, y) => sin(PI * x) * sin(PI * y);

const SOURCES: Record<string, { terms: [Profile, (t: number) => number][]; initial?: Profile }> = {
  uniform: { terms: [[() => 1, () => 1]] },
  growing: { terms: [[hump, (t) => 3 * PI ** 2 * exp(PI ** 2 * t)]], initial: hump },
  polynomial: {
    terms: [
      [() => 1, (t) => t * t],
      [(x, y) => (x + y) ** 2, () => 1],
    ],
  },
};

export const timeParams = (step: number, duration: number) => ({
  step: param.real("Time step", { min: 1e-9, max: 1, default: step, log: true }),
  duration: param.real("Duration", { min: 1e-7, max: 4, default: duration, log: true }),
});

export const MAX_STEPS = 20_000;

/** A duration is rounded to whole steps. */
export function stepsOf({ step, duration }: { step: number; duration: number }): number {
  const steps = Math.max(1, Math.round(duration / step));
  if (steps > MAX_STEPS)
    throw new Unsolvable(
      `A duration of ${duration} takes ${steps} steps of ${step}, and the limit is ${MAX_STEPS}. Shorten it, or lengthen the step.`,
    );
  return steps;
}

const PARAMS = {
  source: param.choice("Source", ["uniform", "growing", "polynomial"]),
  ...timeParams(0.005, 0.2),
  scheme: param.choice("Euler's scheme", ["backward", "forward"]),
};

function pose(params: ValuesOf<typeof PARAMS>, fractures: Fracture[] = []) {
  const { terms, initial } = SOURCES[params.source];
  const steps = stepsOf(params);
  const evolutionOn = ({ mesh, stiffness, mass }: System): Evolution => {
    // Fractures store heat, but no source lies in them.
    const volume = massOn(patchOf(mesh));
    const forcing = terms.map(([shape, amplitude]) => ({
      shape: multiply(volume, atNodes(mesh, shape)),
      amplitude,
    }));
    return { stiffness, mass, forcing, initial: initial && atNodes(mesh, initial), step: params.step, steps };
  };
  return { evolutionOn, fractures, explicit: params.scheme === "forward" };
}

export type HeatTask = Task & ReturnType<typeof pose>;

export const heat = problem({
  id: "heat",
  name: "Diffusion in time",
  formula: String.raw`u_t - \nabla\cdot(\kappa\nabla u) = f,\quad u|_{\partial\Omega} = 0`,
  about: "Heat, or groundwater. The reference always takes backward Euler steps.",
  references: [REFERENCES.li2019, REFERENCES.wang2021],
  params: PARAMS,
  pose: (_, params) => pose(params),
});

export const fractured = problem({
  id: "fractured",
  name: "Diffusion with fractures",
  formula: String.raw`a(u,v) = \int_\Omega \kappa\nabla u\cdot\nabla v\quad + \int_\Gamma \kappa_f\,\partial_s u\,\partial_s v`,
  about: "Three fractures, thinner than a cell, conduct along fine edges.",
  references: [REFERENCES.li2019],
  params: {
    ...PARAMS,
    conductivity: param.real("Fracture conductivity", { min: 1, max: 1e5, default: 1e4, log: true }),
  },
  suggested: { coefficient: "layered", "coefficient.contrast": 1 },
  pose: ({ grid }, params) => pose(params, threeFractures(grid.n, params.conductivity)),
});

const SUBSTEPS = 5;

export const pulsing = problem({
  id: "pulsing",
  name: "A medium that changes in time",
  formula: String.raw`u_t - \nabla\cdot(\kappa\,w\nabla u) = 1,\quad w = 1 + 0.9\sin 2\pi(10x - t/T)`,
  about: `A fine wave runs through the medium, once in every coarse step T. The reference takes ${SUBSTEPS} steps in each.`,
  references: [REFERENCES.efendiev2009],
  params: timeParams(0.005, 0.04),
  suggested: { coefficient: "periodic" },
  pose: ({ grid: { n }, kappa }, params): { medium: ChangingMedium } => ({
    medium: {
      kappaAt: (t) =>
        times(
          kappa,
          atCells(n, (x) => 1 + 0.9 * sin(2 * PI * (10 * x - t / params.step))),
        ),
      source: filled(n * n, 1),
      step: params.step,
      steps: stepsOf(params),
      substeps: SUBSTEPS,
    },
  }),
});

/** The fine vector is made only if it is asked for. */
export interface HeatState {
  u(): Vector;
  basis: Basis;
}

interface Method {
  offline(system: System, evolution: Evolution): Space;
  /** If given, this replaces Euler's scheme in that space. */
  online?(system: System, evolution: Evolution, space: Space): Iterable<HeatState>;
  /** Also estimates the error from the residual. */
  estimates?: boolean;
}

function* eulerIn(space: Space, fine: Evolution, explicit: boolean, facts: Metrics): Generator<HeatState> {
  const subspace = prunedSubspace(space);
  const evolution = reduced(subspace, fine);
  let states = backwardEuler(subspace.factor, evolution);
  if (explicit) {
    const invertMass = subspace.factor(evolution.mass);
    requireStable(
      "forward Euler",
      fine.step,
      (facts.stepLimit = eulerLimit(evolution.stiffness, invertMass)),
    );
    states = forwardEuler(invertMass, evolution);
  }
  for (const c of states) yield { u: () => subspace.prolong(c), basis: space.basis };
}

export function solveHeat(task: HeatTask, { offline, online, estimates }: Method): Outcome {
  const { grid, kappa, fractures, explicit, evolutionOn } = task;
  if (explicit && online)
    throw new Unsolvable("Enrichment in time works on backward Euler steps. Take that scheme, or no rounds.");
  const system = task.time("assembly", () => cgSystem(grid, kappa, "all", fractures));
  const evolution = evolutionOn(system);
  const space = task.time("offline", () => offline(system, evolution));
  if (explicit && space.test)
    throw new Unsolvable(
      "The stability of forward Euler is known only for Galerkin coupling. Take that, or the backward scheme.",
    );
  const facts = spectralMetrics(space.spectra);
  const frames = [] as Frame[];
  const subspace = fineSubspace(system);
  const states =
    online?.(system, evolution, space) ??
    eulerIn(space, evolutionOn(systemFor(system, space)), explicit, facts);
  const compare = comparer(system, space.mesh, "pressure");
  const estimator = estimates && !explicit && errorEstimator(system, evolution);
  let { basis } = space;
  for (const { k, fine, coarse, shown } of inStep(
    task,
    trajectory(subspace, evolution),
    states,
    evolution.steps,
  )) {
    if (!shown && !estimator) continue;
    const u = task.time("online", coarse.u);
    basis = coarse.basis;
    if (shown) frames.push({ at: k * evolution.step, unknowns: basis.length, ...compare(fine, u) });
    if (!estimator) continue;
    const { estimate, error } = estimator(fine, u);
    Object.assign(facts, { estimate, effectivity: estimate / error });
  }
  return {
    axis: TIME,
    frames,
    fineUnknowns: subspace.unknowns,
    facts,
    functions: nodalFunctions({ ...space, basis }),
  };
}
