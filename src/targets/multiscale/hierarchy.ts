/** This is an inverse problem with a fine model and coarse ones. */
import type { Feature } from "../../entries/entry.ts";
import { param } from "../../entries/params.ts";
import { table, type Vector } from "../../kernel/index.ts";
import type { ForwardModel } from "../../pde/device/forward-model.ts";
import { densityOf, inverseProblem, type Data } from "../inverse-problem.ts";
import type { Level } from "../levels.ts";
import { normalStart, type Model, type Prior } from "../target.ts";

export const LEVELLED: Feature[] = ["gaussian-prior", "forward-map", "coarse-levels"];

/** An option may list several models, from the coarsest on. `fine` is always one, as a check. */
export const levelParams = (...options: string[]) => ({
  coarse: param.choice("Coarse model", [...options, "fine"]),
  distort: param.real("Spoil it by", { min: 0, max: 2, default: 0 }),
});

export const modelOf = (dim: number, count: number, readings: (z: Vector) => Vector): ForwardModel => ({
  dim,
  count,
  solve: (z) => ({ readings: readings(z) }),
});

/** A coarse model is built only when a sampler first asks it something. A spoilt one sees the unknown shrunk by that share. */
export function withLevels(
  fine: ForwardModel,
  data: Data,
  { coarse, distort }: { coarse: string; distort: number },
  coarseModel: (name: string) => ForwardModel,
  prior: Partial<Prior> = {},
): Model {
  const precision = table(data.noise.map((sd) => 1 / sd));
  function levelOf(name: string): Level {
    let built: ForwardModel | undefined;
    const solve = (z: Vector) =>
      (built ??= name === "fine" ? fine : coarseModel(name)).solve(z.scale(1 - distort).stored());
    return { name, write: densityOf({ ...fine, solve }, data.values, precision).residuals!.write };
  }
  const posterior = inverseProblem(fine, data, prior);
  return {
    ...posterior,
    start: normalStart(
      fine.dim,
      () => 0,
      () => 0.5,
    ),
    structure: {
      ...posterior.structure,
      metric: undefined,
      hierarchy: { coarse: coarse.split(",").map(levelOf), data },
    },
    execution: { expensive: true },
  };
}
