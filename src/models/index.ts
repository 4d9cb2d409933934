/** A user's model is a formula or a Stan program, with its data. */
import { compilationCache } from "./cache.ts";
import { CompiledModel } from "./compile.ts";
import { retracing } from "./retrace.ts";
import { declarationsOf } from "./syntax/ast.ts";
import { readFormula } from "./syntax/formula.ts";
import { slipsIn } from "./syntax/slips.ts";
import { readStan } from "./syntax/stan.ts";

export type { CompiledModel };

/** Reading one link asks for the same model several times, and an editor holds a second beside it. */
const remembering = compilationCache<CompiledModel>(3);

/** `data` is the text of a JSON or CSV file. A fault in either throws a `ModelError`. */
export const compileStan = (source: string, data = "") =>
  remembering(["stan", source, data], () => {
    const { program, notices } = readStan(source);
    return retracing(() => new CompiledModel(program, data, [...notices]));
  });

export const compileFormula = (source: string, bounds = "") =>
  remembering(["formula", source, bounds], () => {
    const program = readFormula(source, bounds);
    return new CompiledModel(
      program,
      "",
      slipsIn(declarationsOf(program.parameters).map(({ name }) => name)),
    );
  });
