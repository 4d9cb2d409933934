/** This module reads the files and flags that give a command a model or a move of the user's own. */
import { readFileSync, statSync } from "node:fs";
import { withMove } from "../api/check.ts";
import { isProject, openProject } from "../api/files.ts";
import { InputError, parseLink, quote, type Preset, type Settings } from "../api/links.ts";
import { checkFileSize, dataText, LIMITS, modelOf, readingText, withModel } from "../api/models.ts";
import { onDisk } from "../node/disk.ts";
import { printable } from "./terminal.ts";

export interface ModelFlags {
  model?: string;
  data?: string;
  move?: string;
  column?: string[];
  sheet?: string;
  decimal?: string;
}

export function textOf(path: string | undefined): string | undefined {
  if (path === undefined) return undefined;
  checkFileSize(
    path,
    onDisk("read", path, () => statSync(path).size),
    LIMITS.dataFile,
  );
  return dataText(
    path,
    onDisk("read", path, () => readFileSync(path)),
    LIMITS.dataFile,
  );
}

function columnOf(text: string): [variable: string, column: string] {
  const [, variable, column] = /^\s*(\w+)\s*=(.+)$/.exec(text) ?? [];
  if (variable) return [variable, column];
  throw new InputError(`--column takes a variable and its column, as in x=dose, not ${quote(text)}.`);
}

/** `model` is a Stan program, or a project file whose keys the link's override. */
export function settingsOf(
  link: string,
  { model, data, move, column, sheet, decimal }: ModelFlags,
): Settings {
  const source = textOf(model);
  const project = source !== undefined && isProject(source) ? openProject(model!, source) : undefined;
  return withModel(withMove({ ...project, ...parseLink(link) }, textOf(move)), {
    model: project ? undefined : source,
    data: textOf(data),
    columns: column && Object.fromEntries(column.map(columnOf)),
    sheet,
    decimal,
  });
}

/** Says on standard error what was read. `notices` adds what a run would give among its warnings. */
export function tellReading(preset: Preset, notices = false): void {
  const model = modelOf(preset.target);
  const lines = model ? [readingText(model), ...(notices ? model.reading.notices : [])] : [];
  for (const line of lines) if (line) console.error(printable(line));
}
