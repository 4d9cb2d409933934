/** Parameters as data: one declaration gives the control, the validation and the link key. */
import * as v from "valibot";
import type { Feature } from "./entry.ts";

/** What a default may depend on. */
export interface Context {
  dim: number;
  offers: Feature[];
  /** The entry's parameters that are declared earlier. */
  values: Record<string, number | string>;
}

export interface NumberParam {
  kind: "real" | "integer";
  label: string;
  min: number;
  max: number;
  default: number | ((context: Context) => number);
  /** The slider moves by ratios. */
  log?: boolean;
}

/** A step size, which is tuned in warm-up when it is `auto`. */
export interface StepParam {
  kind: "step";
  label: string;
  min: number;
  max: number;
  default: "auto";
}

export interface ChoiceParam<Option extends string = string> {
  kind: "choice";
  label: string;
  options: readonly Option[];
  default: Option | ((context: Context) => Option);
}

/** Any of the options, separated by commas. */
export interface ListParam {
  kind: "list";
  label: string;
  options: readonly string[];
  default: string;
}

export type Param = NumberParam | StepParam | ChoiceParam | ListParam;
export type Params = Record<string, Param>;
export type Step = number | "auto";

export type ValueOf<P extends Param> =
  P extends ChoiceParam<infer Option>
    ? Option
    : P extends StepParam
      ? Step
      : P extends ListParam
        ? string
        : number;
export type ValuesOf<P extends Params> = { [Name in keyof P]: ValueOf<P[Name]> };

type Range = Omit<NumberParam, "kind" | "label">;

export const param = {
  real: (label: string, range: Range): NumberParam => ({ kind: "real", label, ...range }),
  integer: (label: string, range: Range): NumberParam => ({ kind: "integer", label, ...range }),
  step: (label: string, max = 100): StepParam => ({ kind: "step", label, min: 1e-9, max, default: "auto" }),
  list: (label: string, options: readonly string[], initial: string): ListParam => ({
    kind: "list",
    label,
    options,
    default: initial,
  }),
  /** The first option is the default, unless `initial` says otherwise. */
  choice: <const Option extends string>(
    label: string,
    options: readonly Option[],
    initial?: (context: Context) => NoInfer<Option>,
  ): ChoiceParam<Option> => ({
    kind: "choice",
    label,
    options,
    default: initial ?? options[0],
  }),
};

export function defaultOf(spec: Param, context: Context): number | string {
  if (typeof spec.default !== "function") return spec.default;
  const value = spec.default(context);
  // Four digits keep a link readable.
  return typeof value === "number" ? Number(value.toPrecision(4)) : value;
}

/** What a default may know of the target. */
export type Subject = Omit<Context, "values">;

export function defaultsOf(params: Params, subject: Subject): Context["values"] {
  const values: Context["values"] = {};
  for (const [name, spec] of Object.entries(params)) values[name] = defaultOf(spec, { ...subject, values });
  return values;
}

const DECIMAL = /^[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?$/i;

function schemaOf(spec: Param) {
  if (spec.kind === "choice") return v.picklist(spec.options);
  if (spec.kind === "list") {
    return v.pipe(
      v.string(),
      v.check((text) => text === "" || text.split(",").every((item) => spec.options.includes(item))),
    );
  }
  const number = v.pipe(
    v.string(),
    v.regex(DECIMAL),
    v.transform(Number),
    v.minValue(spec.min),
    v.maxValue(spec.max),
    v.check((x) => spec.kind !== "integer" || Number.isInteger(x)),
  );
  return spec.kind === "step" ? v.union([v.literal("auto"), number]) : number;
}

/** The value that `text` stands for, if the parameter allows it. */
export function parseParam(spec: Param, text: string): number | string | undefined {
  const result = v.safeParse(schemaOf(spec), text.trim().replaceAll("−", "-"));
  return result.success ? result.output : undefined;
}

/** The allowed values, in words. */
export function describeParam(spec: Param): string {
  if (spec.kind === "choice") return `one of ${spec.options.join(", ")}`;
  if (spec.kind === "list") return `some of ${spec.options.join(", ")}, separated by commas`;
  const range = `a ${spec.kind === "integer" ? "whole " : ""}number from ${spec.min} to ${spec.max}`;
  return spec.kind === "step" ? `${range}, or auto` : range;
}
