/**
 * This module holds the user's answers on how data are to be read. They stand in a line before the data's text, and so
 * go wherever that does: into links, projects and workers.
 */
import * as v from "valibot";
import { InputError } from "../../entries/input-error.ts";
import type { DecimalMark } from "../../tables/cells.ts";

export interface Choices {
  /** A variable takes these columns, in place of those that bear its name. */
  columns: Map<string, string[]>;
  sheet?: string;
  decimal?: DecimalMark;
}

const MARK = "# walkerlab read: ";

const Stored = v.pipe(
  v.string(),
  v.parseJson(),
  v.object({
    columns: v.optional(v.array(v.tuple([v.string(), v.pipe(v.array(v.string()), v.nonEmpty())])), []),
    sheet: v.optional(v.string()),
    decimal: v.optional(v.picklist([".", ","])),
  }),
);

/** Parts the choices from the text of the file. */
export function splitChoices(text: string): { choices: Choices; body: string } {
  if (!text.startsWith(MARK)) return { choices: { columns: new Map() }, body: text };
  const [line] = text.split("\n", 1);
  const stored = v.safeParse(Stored, line.slice(MARK.length));
  if (!stored.success)
    throw new InputError(
      "The data's first line, which says how to read them, is damaged. Give the file again.",
    );
  return {
    choices: { ...stored.output, columns: new Map(stored.output.columns) },
    body: text.slice(line.length + 1),
  };
}

export function withChoices(body: string, { columns, sheet, decimal }: Choices): string {
  if (body === "" || (columns.size === 0 && sheet === undefined && decimal === undefined)) return body;
  return `${MARK}${JSON.stringify({ columns: [...columns], sheet, decimal })}\n${body}`;
}
