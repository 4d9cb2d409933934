/** Puts a model and its data into a link's keys. */
import { dataText } from "../tables/workbook.ts";
import { splitChoices, withChoices } from "../models/data/choices.ts";
import type { CompiledModel } from "../models/index.ts";
import { LIMITS } from "../models/limits.ts";
import { pack, packData, unpack } from "../models/pack.ts";
import { checkLength } from "../models/syntax/reader.ts";
import { compiled, stan } from "../targets/own/stan.ts";
import type { Settings } from "./link.ts";
import type { Preset } from "./preset.ts";
import { InputError, quote } from "../entries/input-error.ts";

export type Data = string | Uint8Array | Record<string, unknown>;

/** These say how data are to be read, where the file leaves it open. */
export interface DataChoices {
  /** A variable takes this column, or a matrix these, in place of those that bear its name. */
  columns?: Record<string, string | string[]>;
  /** This names a sheet of a workbook. */
  sheet?: string;
  /** The decimal mark is `point` or `comma`. The other then sets off thousands. */
  decimal?: string;
}

const MARKS = new Map([
  ["point", "."],
  [".", "."],
  ["comma", ","],
  [",", ","],
] as const);

/** `option` is what asks for this target, in place of any in the link. */
export function withTargetId(settings: Settings, id: string, option: string): Settings {
  if ((settings.target ?? id) !== id)
    throw new InputError(
      `The link has target=${quote(settings.target)}, and the ${option} option gives another. Remove one.`,
    );
  return { ...settings, target: id };
}

function textOf(data: Data): string {
  if (typeof data === "object" && !(data instanceof Uint8Array)) {
    const serialised = (_: string, value: unknown) =>
      ArrayBuffer.isView(value)
        ? Array.from(value as Float64Array)
        : typeof value === "number" && !Number.isFinite(value)
          ? String(value)
          : value;
    return JSON.stringify(data, serialised);
  }
  return dataText(
    "The data",
    typeof data === "string" ? new TextEncoder().encode(data) : data,
    LIMITS.dataFile,
  );
}

/** Adds to the choices that the text already has. */
function chosen(text: string, { columns = {}, sheet, decimal }: DataChoices): string {
  const { choices, body } = splitChoices(text);
  if (body === "") throw new InputError("There are no data to choose from. Give the data too.");
  const mark = [...MARKS].find(([word]) => word === decimal)?.[1];
  if (decimal !== undefined && !mark)
    throw new InputError(`The decimal mark must be point or comma, not ${quote(String(decimal))}.`);
  for (const [variable, names] of Object.entries(columns))
    choices.columns.set(variable, [names].flat().map(String));
  return withChoices(body, { ...choices, sheet: sheet ?? choices.sheet, decimal: mark ?? choices.decimal });
}

export function withModel(
  settings: Settings,
  options: { model?: string; data?: Data } & DataChoices,
): Settings {
  const { model, data, columns, sheet, decimal } = options;
  const choosing = (columns ?? sheet ?? decimal) !== undefined;
  if (model === undefined && data === undefined && !choosing) return settings;
  if (model === undefined && settings.target !== stan.id)
    throw new InputError(
      "Data need a Stan program to read them. Give a model too, or a link with target=stan.",
    );
  if (model !== undefined && typeof model !== "string")
    throw new InputError("model must be the text of a Stan program.");
  if (model !== undefined) checkLength(model);
  const given = data === undefined ? undefined : textOf(data);
  const text = choosing
    ? chosen(given ?? unpack("target.data", settings["target.data"] ?? ""), options)
    : given;
  return {
    ...withTargetId(settings, stan.id, "model"),
    ...(model !== undefined && { "target.code": pack(model) }),
    ...(text !== undefined && { "target.data": packData(text) }),
  };
}

/** Gives the compiled program, where the target is one. */
export const modelOf = ({ entry, params }: Preset["target"]): CompiledModel | undefined =>
  entry.id === stan.id ? compiled({ code: String(params.code), data: String(params.data) }) : undefined;
