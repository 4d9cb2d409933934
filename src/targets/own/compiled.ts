/** A user's formula or program as a target. */
import { hostFunction } from "../../kernel/index.ts";
import { RESULT, differentiateProcedure, runProcedure } from "../../kernel/procedure.ts";
import { ModelError, locating } from "../../models/error.ts";
import type { CompiledModel } from "../../models/index.ts";
import { count } from "../../models/limits.ts";
import { findStart, type Start } from "../../models/start/index.ts";
import { pointOf, type Landscape } from "../../models/start/landscape.ts";
import type { Model, TargetEntry } from "../target.ts";

/** On one lane of a GPU, a trajectory of evaluations longer than this would make the driver reset. */
const LONGEST_SPAN = 2e6;
/** A workgroup's 64 walkers must fit in one buffer, with room for a sampler to evaluate in several places. */
const MOST_MEMORY = 2 ** 17;
const MOST_LANDMARKS = 64;

/** The start and the notices of any density that was explored on the host. */
export function startedAt({ centre, draw, improper }: Start): Pick<Model, "start" | "notices"> {
  const message =
    `The density is improper: it does not fall off ${improper}, so its mass is infinite and no summary of it means anything. ` +
    "Add a prior or a bound there, and check that the sign is that of a log density.";
  return {
    start: { centre: (i) => centre[i], offset: (random) => draw(random).map((x, i) => x - centre[i]) },
    notices: improper ? [{ code: "improper", severity: "bad", message }] : [],
  };
}

function landscapeOf(
  { coordinates, density, cost, logarithmic, inputs }: CompiledModel,
  source: string,
): Landscape {
  const dim = coordinates.length;
  const evaluate = hostFunction(dim, RESULT.gradient + dim, (x, out) => runProcedure(density, x, out));
  const literals = Array.from(source.matchAll(/\d+\.?\d*(e[+-]?\d+)?/gi), ([text]) => Number(text));
  const extremes = inputs.flatMap(({ values }) =>
    [Math.min, Math.max].map((pick) => values.reduce((a, b) => pick(a, b), values[0])),
  );
  return {
    names: coordinates,
    work: cost.work,
    logarithmic,
    landmarks: [...new Set([...extremes, ...literals])].filter(Number.isFinite).slice(0, MOST_LANDMARKS),
    at(x) {
      const result = evaluate(x);
      return pointOf(x, result[RESULT.value], result.subarray(RESULT.gradient), result[RESULT.faults]);
    },
  };
}

const starts = new WeakMap<CompiledModel, Start>();

function startOf(model: CompiledModel, source: string): Start {
  const found = starts.get(model) ?? findStart(landscapeOf(model, source));
  const fault = model.objection("outside" in found ? found.outside : found.centre);
  if ("outside" in found) {
    const reason = fault?.reason ?? "The density or its gradient is not finite.";
    const remedy =
      "No start was found that avoids this. Check the data, and declare the bounds of each parameter.";
    throw new ModelError(`${reason} ${remedy}`, fault?.span ?? { from: 0, to: 0 });
  }
  if (fault) throw fault;
  starts.set(model, found);
  return found;
}

export function targetOf(model: CompiledModel, source: string): Model {
  const { cost, density, names, report } = model;
  const { start, notices = [] } = startedAt(locating(source, () => startOf(model, source)));
  const excess =
    cost.span > LONGEST_SPAN
      ? `one evaluation of this model is ${count(cost.span)} operations in a row, too long for a GPU`
      : cost.memory > MOST_MEMORY
        ? `this model needs ${count(cost.memory)} values of memory for each walker, too many for a GPU`
        : undefined;
  return {
    logDensity: differentiateProcedure(density, cost.divided),
    expensive: cost.divided,
    report: { names, write: report },
    start,
    notices: [
      ...notices,
      ...model.notices.map((message) => ({ code: "skipped", severity: "ok" as const, message })),
    ],
    vetted: false,
    excess,
  };
}

/** The more an evaluation costs, the fewer walkers. */
export function suggestedFor(work: number): TargetEntry["suggested"] {
  if (work > 3e5) return { walkers: 8, warmup: 300, steps: 500 };
  return { walkers: work > 2e4 ? 16 : work > 2e3 ? 32 : 64, warmup: 500, steps: 1000 };
}

export const tailoredTo = ({ names, cost }: CompiledModel) => ({
  reported: names,
  suggested: suggestedFor(cost.work),
});
