import { param } from "../../entries/params.ts";
import type { Operator } from "../../numerics/algebra/vectors.ts";
import { Unsolvable } from "../../pde/multiscale/core/failure.ts";
import {
  leapfrog,
  leapfrogLimit,
  requireStable,
  withWork,
  type Evolution,
} from "../../pde/multiscale/core/stepping.ts";
import { coarseSubspace, fineSubspace, type Space } from "../../pde/multiscale/core/subspace.ts";
import type { System } from "../../pde/multiscale/core/system.ts";
import { pulse } from "../../pde/multiscale/spectral/wave.ts";
import { REFERENCES } from "../../entries/references.ts";
import { problem, type Frame, type Outcome, type Task } from "./task.ts";
import { comparer, inStep, nodalFunctions, spectralMetrics, TIME } from "./frames.ts";
import { MAX_STEPS, stepsOf, timeParams } from "./heat.ts";

export const wave = problem({
  id: "wave",
  name: "Waves",
  formula: String.raw`u_{tt} = \nabla\cdot(\kappa\nabla u) + f,\quad u|_{\partial\Omega} = 0`,
  about: "A pulse spreads from the centre. The reference divides the step, if it must to be stable.",
  references: [REFERENCES.cheung2020Wave],
  params: { ...timeParams(0.001, 0.4), frequency: param.real("Frequency", { min: 2, max: 40, default: 10 }) },
  suggested: { coefficient: "layered", blocks: 16 },
  pose: (_, params) => ({ step: params.step, steps: stepsOf(params), frequency: params.frequency }),
});

const PULSE_WIDTH = 1 / 16;

/** Yields at the given steps, and takes shorter ones in between if it must. */
function* fineWave(system: System, evolution: Evolution) {
  const invertMass = fineSubspace(system).factor(system.mass);
  const parts = Math.ceil(evolution.step / (0.95 * leapfrogLimit(system.stiffness, invertMass)));
  const divided = { ...evolution, step: evolution.step / parts, steps: evolution.steps * parts };
  if (divided.steps > MAX_STEPS)
    throw new Unsolvable(
      `The fine solution needs ${divided.steps} steps to be stable, and the limit is ${MAX_STEPS}. Lower the contrast, or the duration.`,
    );
  let k = 0;
  for (const state of withWork(divided, leapfrog(invertMass, divided))) if (k++ % parts === 0) yield state;
}

interface Method<S extends Space> {
  discretise(): System;
  offline(system: System): S;
  project(space: S, fine: Evolution): Evolution & { invertMass: Operator };
}

export function solveWave<S extends Space>(
  task: Task & ReturnType<typeof wave.pose>,
  method: Method<S>,
): Outcome {
  const { step, steps, frequency } = task;
  const system = task.time("assembly", method.discretise);
  const evolution = {
    stiffness: system.stiffness,
    mass: system.mass,
    forcing: pulse(system, frequency, PULSE_WIDTH),
    step,
    steps,
  };
  const space = task.time("offline", () => method.offline(system));
  const own = task.time("online", () => method.project(space, evolution));
  const stepLimit = task.time("online", () => leapfrogLimit(own.stiffness, own.invertMass));
  requireStable("leapfrog", step, stepLimit);

  const compare = comparer(system, space.mesh, "displacement");
  const { prolong } = coarseSubspace(space);
  const frames = [] as Frame[];
  let drift = 0;
  let peak = 0;
  for (const { k, fine, coarse, shown } of inStep(
    task,
    fineWave(system, evolution),
    withWork(own, leapfrog(own.invertMass, own)),
    steps,
  )) {
    if (!shown) continue;
    const tracked = { name: "Energy", fine: fine.energy(), coarse: coarse.energy() };
    [drift, peak] = [Math.max(drift, Math.abs(tracked.coarse - coarse.work)), Math.max(peak, tracked.coarse)];
    frames.push({
      at: k * step,
      unknowns: space.basis.length,
      tracked,
      ...compare(
        fine.c,
        task.time("online", () => prolong(coarse.c)),
      ),
    });
  }
  return {
    axis: TIME,
    frames,
    fineUnknowns: fineSubspace(system).unknowns,
    facts: { ...spectralMetrics(space.spectra), stepLimit, energyDrift: drift / (peak || 1) },
    functions: nodalFunctions(space),
  };
}
