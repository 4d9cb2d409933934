import { param } from "../../entries/params.ts";
import { EXAMPLES, type Example } from "../../models/examples.ts";
import { compileStan } from "../../models/index.ts";
import { LIMITS } from "../../models/limits.ts";
import { pack, unpack } from "../../models/pack.ts";
import { defineTarget } from "../target.ts";
import { REFERENCES } from "../../entries/references.ts";
import { compiledDensity, compiledModel, defaultsOfProgram, suggestedFor } from "./compiled.ts";
import { simulationCoordinates, simulationModel } from "./simulation.ts";

const sourceOf = (code: string) => unpack("target.code", code);
export const compiled = ({ code, data }: { code: string; data: string }) =>
  compileStan(sourceOf(code), unpack("target.data", data));

const packed = new Map<Example, { code: string; data: string }>();

function paramsOf(example: Example) {
  if (!packed.has(example)) packed.set(example, { code: pack(example.code), data: pack(example.data()) });
  return packed.get(example)!;
}

export const stan = defineTarget({
  id: "stan",
  name: "Your own Stan model",
  formula: String.raw`\pi(\theta) \propto p(y \mid \theta)\,p(\theta)`,
  about:
    "Write a Stan program, and give it data as CSV, .xlsx or JSON. It is compiled here, and nothing is sent anywhere.",
  references: [REFERENCES.carpenter2017],
  params: {
    code: param.text("Program", 2 * LIMITS.source, () => paramsOf(EXAMPLES[0]).code),
    data: param.text("Data", LIMITS.unpacked, ({ values }) =>
      values.code === paramsOf(EXAMPLES[0]).code ? paramsOf(EXAMPLES[0]).data : "",
    ),
  },
  offers: ["gradient"],
  suggested: suggestedFor(0),
  get examples() {
    return Object.fromEntries(
      EXAMPLES.map((each) => [
        each.title,
        `target.code=${paramsOf(each).code}&target.data=${paramsOf(each).data}`,
      ]),
    );
  },
  names(params) {
    const model = compiled(params);
    return model.coordinates.length > 0
      ? model.coordinates
      : simulationCoordinates(model, sourceOf(params.code));
  },
  defaultsFor: (params) => defaultsOfProgram(compiled(params)),
  densityOf: (params) => compiledDensity(compiled(params)),
  build(params, seed) {
    const model = compiled(params);
    const source = sourceOf(params.code);
    return model.coordinates.length > 0 ? compiledModel(model, source, seed) : simulationModel(model, source);
  },
});
