/** Parameters as data: one declaration gives the control, the validation and the link key. */
import * as v from "valibot";
import type { Feature } from "./entry.ts";

/** This is what a default may depend on. */
export interface Context {
  dim: number;
  offers: Feature[];
  /** These are the entry's parameters that are declared earlier. */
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
  /** Only multiples of this are allowed. */
  multiple?: number;
}

/** This is a step size, which is tuned in warm-up when it is `auto`. */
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
  /** A user's own may stand in place of an option, compressed into at most this many characters. */
  maxPacked?: number;
}

/** This is any of the options, separated by commas. */
export interface ListParam {
  kind: "list";
  label: string;
  options: readonly string[];
  default: string;
}

/** This is places, with commas between coordinates and semicolons between places; or `standard`, for the entry's own. */
export interface SitesParam {
  kind: "sites";
  label: string;
  /** Each coordinate has its own range. */
  ranges: [number, number][];
  default: "standard";
}

/** This is a formula, a program or data. */
export interface TextParam {
  kind: "text";
  label: string;
  /** These bound the text's length. */
  min: 0;
  max: number;
  default: string | ((context: Context) => string);
}

export const MAX_SITES = 1024;
/** A compressed value begins with this. */
export const PACKED = "z~";

export type Param = NumberParam | StepParam | ChoiceParam | ListParam | SitesParam | TextParam;
export type Params = Record<string, Param>;
export type Step = number | "auto";

export type ValueOf<P extends Param> =
  P extends ChoiceParam<infer Option>
    ? Option
    : P extends StepParam
      ? Step
      : P extends ListParam | SitesParam | TextParam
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
  sites: (label: string, ranges: [number, number][]): SitesParam => ({
    kind: "sites",
    label,
    ranges,
    default: "standard",
  }),
  text: (label: string, max: number, initial: TextParam["default"] = ""): TextParam => ({
    kind: "text",
    label,
    min: 0,
    max,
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

/** This is what a default may know of the target. */
export type Subject = Omit<Context, "values">;

export function defaultsOf(params: Params, subject: Subject): Context["values"] {
  const values: Context["values"] = {};
  for (const [name, spec] of Object.entries(params)) values[name] = defaultOf(spec, { ...subject, values });
  return values;
}

const DECIMAL = /^[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?$/i;

const partsOf = (text: string) => text.split(";").map((site) => site.split(",").map((part) => part.trim()));

export const sitesOf = (text: string, standard: () => readonly (readonly number[])[]) =>
  text === "standard" ? standard() : partsOf(text).map((site) => site.map(Number));

/** Coordinates are rounded towards zero, so that a place on the edge of its range stays within it. */
export const serialiseSites = (sites: readonly (readonly number[])[]) =>
  sites
    .map((site) => site.map((x) => Math.trunc(Number((x * 1e4).toPrecision(12))) / 1e4).join(","))
    .join(";");

function areSites(text: string, { ranges }: SitesParam): boolean {
  const sites = partsOf(text);
  const within = (part: string, k: number) =>
    DECIMAL.test(part) && Number(part) >= ranges[k][0] && Number(part) <= ranges[k][1];
  return (
    sites.length <= MAX_SITES && sites.every((site) => site.length === ranges.length && site.every(within))
  );
}

function schemaOf(spec: Exclude<Param, TextParam>) {
  if (spec.kind === "sites")
    return v.pipe(
      v.string(),
      v.check((text) => text === "standard" || areSites(text, spec)),
    );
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
    v.check((x) => spec.kind !== "integer" || Number.isInteger(x / (spec.multiple ?? 1))),
  );
  return spec.kind === "step" ? v.union([v.literal("auto"), number]) : number;
}

/** Gives the value that `text` stands for, if the parameter allows it. */
export function parseParam(spec: Param, text: string): number | string | undefined {
  if (spec.kind === "text") return text.length <= spec.max ? text : undefined;
  if (spec.kind === "choice" && text.startsWith(PACKED) && text.length <= (spec.maxPacked ?? 0)) return text;
  const result = v.safeParse(schemaOf(spec), text.trim().replaceAll("−", "-"));
  return result.success ? result.output : undefined;
}

/** Describes the allowed values, in words. */
export function describeParam(spec: Param): string {
  if (spec.kind === "text") return `text within the limit of ${spec.max.toLocaleString("en-US")} characters`;
  if (spec.kind === "choice") {
    const own =
      spec.maxPacked &&
      `, or your own, compressed into at most ${spec.maxPacked.toLocaleString("en-US")} characters`;
    return `one of ${spec.options.join(", ")}${own ?? ""}`;
  }
  if (spec.kind === "list") return `some of ${spec.options.join(", ")}, separated by commas`;
  if (spec.kind === "sites") {
    const place = spec.ranges
      .map(([low, high]) => `from ${Number(low.toFixed(4))} to ${Math.trunc(high * 1e4) / 1e4}`)
      .join(", a comma, and one ");
    return `standard, or 1 to ${MAX_SITES} places separated by semicolons, each a number ${place}`;
  }
  const kind =
    spec.kind !== "integer" ? "number" : spec.multiple ? `multiple of ${spec.multiple}` : "whole number";
  const range = `a ${kind} from ${spec.min} to ${spec.max}`;
  return spec.kind === "step" ? `${range}, or auto` : range;
}
