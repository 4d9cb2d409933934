import { REFERENCES } from "../../entries/references.ts";
import { param } from "../../entries/params.ts";
import { compileFormula } from "../../models/index.ts";
import { LIMITS } from "../../models/limits.ts";
import { unpack } from "../../models/pack.ts";
import { defineTarget } from "../target.ts";
import { suggestedFor, defaultsOfProgram, compiledDensity, compiledModel } from "./compiled.ts";

const sourceOf = (logp: string) => unpack("target.logp", logp);
const compiled = ({ logp, bounds }: { logp: string; bounds: string }) =>
  compileFormula(sourceOf(logp), bounds);
const example = (logp: string) => `target.logp=${encodeURIComponent(logp)}`;

export const formula = defineTarget({
  id: "formula",
  name: "Your own formula",
  formula: String.raw`\log\pi = f(x, y, \dots)`,
  about: "Type a log density. Its free names are the parameters.",
  references: [REFERENCES.zhang2022],
  params: {
    logp: param.text("Log density", 2 * LIMITS.source, () => "-x^2/2 - 4*(y - sin(2*x))^2"),
    bounds: param.text("Bounds", LIMITS.source),
  },
  offers: ["gradient"],
  suggested: suggestedFor(0),
  examples: {
    Banana: example("-(1-x)^2 - 100*(y-x^2)^2"),
    "Double well": example("-2(x^2 - 1)^2 - (y - x)^2"),
    Gamma: example("ln(λ) - λ"),
  },
  names: (params) => compiled(params).coordinates,
  defaultsFor: (params) => defaultsOfProgram(compiled(params)),
  densityOf: (params) => compiledDensity(compiled(params)),
  build: (params, seed) => compiledModel(compiled(params), sourceOf(params.logp), seed),
});
