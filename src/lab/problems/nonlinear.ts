import { param } from "../../entries/params.ts";
import { filled, type Vector } from "../../numerics/algebra/vectors.ts";
import type { Iterated } from "../../pde/multiscale/core/iteration.ts";
import { fineSubspace, prunedSubspace, type Space } from "../../pde/multiscale/core/subspace.ts";
import { cgSystem, type System } from "../../pde/multiscale/core/system.ts";
import {
  exponential,
  haverkamp,
  powerLaw,
  separable,
  twoMedia,
  vanGenuchten,
  type Law,
} from "../../pde/multiscale/nodal/laws.ts";
import { picardIn } from "../../pde/multiscale/nodal/nonlinear.ts";
import { exponentialSoil, haverkampSoil } from "../../pde/multiscale/nodal/richards.ts";
import { REFERENCES } from "../../entries/references.ts";
import { problem, type Outcome, type Task } from "./task.ts";
import { steadyOutcome } from "./steady.ts";

/** `a` is the strength. */
const LAWS = {
  haverkamp: (kappa, a) => separable(kappa, haverkamp(1, 1 / a, 1)),
  "haverkamp-root": (kappa, a) => separable(kappa, haverkamp(1, 0.01 / a, 0.5)),
  exponential: (kappa, a) => separable(kappa, exponential(a)),
  "van-genuchten": (kappa, a) => separable(kappa, vanGenuchten(0.005 * a, 2)),
  power: (kappa, a) => powerLaw(kappa, 2 * a),
  "two-media": twoMedia,
} satisfies Record<string, (kappa: Vector, a: number) => Law>;

export const nonlinear = problem({
  id: "nonlinear",
  name: "Steady unsaturated flow",
  formula: String.raw`-\nabla\cdot(k(x,u)\nabla u) = f,\quad u|_{\partial\Omega} = 0`,
  about:
    "The conductivity follows the pressure. Under the first four laws it is κ(x)λ(u); under the last two its pattern changes too.",
  references: [REFERENCES.kang2012, REFERENCES.efendiev2009],
  params: {
    law: param.choice("Law", Object.keys(LAWS) as (keyof typeof LAWS)[]),
    strength: param.real("Strength of the law", { min: 0.01, max: 1000, default: 1, log: true }),
    source: param.real("Source", { min: -100, max: 100, default: 1 }),
  },
  pose: ({ kappa }, { law, strength, source }) => ({
    law: LAWS[law](kappa, strength),
    source: filled(kappa.length, source),
  }),
});

export type NonlinearTask = Task & ReturnType<typeof nonlinear.pose>;

export const infiltration = problem({
  id: "infiltration",
  name: "Infiltration",
  formula: String.raw`\partial_t\theta(p) - \nabla\cdot(k(x,p)\nabla(p + z)) = 0`,
  about:
    "Richards' equation: water soaks from the top into dry soil, whose saturated conductivity follows the coefficient.",
  references: [REFERENCES.efendiev2009],
  params: { soil: param.choice("Soil", ["haverkamp", "exponential"]) },
  suggested: {
    coefficient: "log-normal",
    "coefficient.contrast": 100,
    "coefficient.across": 0.1,
    "coefficient.up": 0.1,
    blocks: 16,
  },
  pose: ({ kappa }, { soil }) => ({ soil: (soil === "haverkamp" ? haverkampSoil : exponentialSoil)(kappa) }),
});

/** `solve` times itself, and gives the space that its solution lies in. */
export function nonlinearOutcome(
  task: NonlinearTask,
  solve: (system: System) => Iterated & { space: Space },
): Outcome {
  const system = task.time("assembly", () => cgSystem(task.grid, task.kappa));
  const subspace = fineSubspace(system);
  const fine = task.time("fine", () => picardIn(system.mesh, () => subspace, task.law, task.source));
  const { u, iterations, space } = solve(system);
  const outcome = steadyOutcome({ system, fine: fine.u, fineUnknowns: subspace.unknowns }, space, u);
  return { ...outcome, facts: { ...outcome.facts, iterations, fineIterations: fine.iterations } };
}

/** Runs Picard's iteration in a space that is built once, for u = 0. */
export const solveNonlinear = (task: NonlinearTask, build: (system: System) => Space) =>
  nonlinearOutcome(task, (system) => {
    const space = task.time("offline", () => build(system));
    const subspace = task.time("offline", () => prunedSubspace(space));
    return {
      space,
      ...task.time("online", () => picardIn(space.mesh, () => subspace, task.law, task.source)),
    };
  });
