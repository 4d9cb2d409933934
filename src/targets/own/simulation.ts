/**
 * This is a program with no parameters as a target. Samplers need something to move, so they are given one standard
 * normal coordinate, which is not reported and which no generated quantity reads.
 */
import { InputError } from "../../entries/input-error.ts";
import { differentiate } from "../../kernel/index.ts";
import type { CompiledModel } from "../../models/index.ts";
import { normalStart, type Model } from "../target.ts";
import { executionOf, reportOf, skippedIn } from "./compiled.ts";

export function simulationCoordinates(model: CompiledModel, source: string): string[] {
  if (model.generated.names.length > 0) return ["(none)"];
  const causes = skippedIn(model, source).map(({ message }) => message);
  throw new InputError(
    [
      "The model has no parameters, and no generated quantity to report. Declare one or the other.",
      ...causes,
    ].join(" "),
  );
}

export const simulationModel = (model: CompiledModel, source: string): Model => ({
  logDensity: differentiate((x) => x.squaredNorm().mul(-0.5)),
  start: normalStart(
    1,
    () => 0,
    () => 1,
  ),
  notices: skippedIn(model, source),
  execution: executionOf(model),
  display: { report: reportOf(model) },
});
