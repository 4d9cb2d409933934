/** A user's model is a formula or a Stan program, with its data. */
import { CompiledModel } from "./compile.ts";
import { ModelError, locating } from "./error.ts";
import { retracing } from "./retrace.ts";
import { readFormula } from "./syntax/formula.ts";
import { readStan } from "./syntax/stan.ts";

export type { CompiledModel };

/** Reading one link asks for the same model several times, and an editor holds a second beside it. */
const REMEMBERED = 3;
const recent: { key: string[]; outcome: CompiledModel | ModelError }[] = [];

function attempt(source: string, compile: () => CompiledModel): CompiledModel | ModelError {
  try {
    return locating(source, compile);
  } catch (error) {
    if (error instanceof ModelError) return error;
    throw error;
  }
}

function remembering(
  key: [kind: string, source: string, more: string],
  compile: () => CompiledModel,
): CompiledModel {
  const at = recent.findIndex((each) => each.key.every((part, k) => part === key[k]));
  const entry = at >= 0 ? recent.splice(at, 1)[0] : { key, outcome: attempt(key[1], compile) };
  recent.unshift(entry);
  recent.splice(REMEMBERED);
  if (entry.outcome instanceof ModelError) throw entry.outcome;
  return entry.outcome;
}

/** `data` is the text of a JSON or CSV file. A fault in either throws a `ModelError`. */
export const compileStan = (source: string, data = "") =>
  remembering(["stan", source, data], () => {
    const { program, notices } = readStan(source);
    return retracing(() => new CompiledModel(program, data, [...notices]));
  });

export const compileFormula = (source: string, bounds = "") =>
  remembering(["formula", source, bounds], () => new CompiledModel(readFormula(source, bounds), ""));
