/** Puts a model and its data into a link's keys. */
import { decoded } from "../tables/text.ts";
import { LIMITS } from "../models/limits.ts";
import { pack, packData } from "../models/pack.ts";
import { checkLength } from "../models/syntax/reader.ts";
import { stan } from "../targets/own/stan.ts";
import type { Settings } from "./link.ts";
import { InputError, quote } from "../entries/input-error.ts";

export type Data = string | Uint8Array | Record<string, unknown>;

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
  return decoded(
    "The data",
    typeof data === "string" ? new TextEncoder().encode(data) : data,
    LIMITS.dataFile,
  );
}

export function withModel(settings: Settings, { model, data }: { model?: string; data?: Data }): Settings {
  if (model === undefined && data === undefined) return settings;
  if (model === undefined && settings.target !== stan.id)
    throw new InputError(
      "Data need a Stan program to read them. Give a model too, or a link with target=stan.",
    );
  if (model !== undefined && typeof model !== "string")
    throw new InputError("model must be the text of a Stan program.");
  if (model !== undefined) checkLength(model);
  return {
    ...withTargetId(settings, stan.id, "model"),
    ...(model !== undefined && { "target.code": pack(model) }),
    ...(data !== undefined && { "target.data": packData(textOf(data)) }),
  };
}
