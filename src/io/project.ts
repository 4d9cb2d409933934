/** A project is a link together with data that are too large to travel in it. */
import * as v from "valibot";
import { attach, attachmentOf } from "../models/attachments.ts";
import { formatLink, parseLink, type Settings } from "../config/link.ts";
import { InputError } from "../entries/input-error.ts";

const FORMAT = "walkerlab-project";
const VERSION = 1;
const DATA_KEY = "target.data";

const Project = v.object({
  format: v.literal(FORMAT),
  version: v.number(),
  link: v.string(),
  data: v.optional(v.string()),
});

export const formatProject = (settings: Settings) =>
  `${JSON.stringify({ format: FORMAT, version: VERSION, link: formatLink(settings), data: attachmentOf(settings[DATA_KEY]) }, null, 2)}\n`;

export const isProject = (text: string) => /^\s*\{/.test(text) && text.includes(`"${FORMAT}"`);

/** Attaches the project's data, and gives its link's keys. `name` names the file in messages. */
export function openProject(name: string, text: string): Settings {
  const json = v.safeParse(v.pipe(v.string(), v.parseJson(), Project), text.trim());
  if (!json.success)
    throw new InputError(
      `${name} is not a whole Walkerlab project. It may have been cut short: save it again.`,
    );
  const { version, link, data } = json.output;
  if (version !== VERSION)
    throw new InputError(
      `${name} has format version ${version}, and this Walkerlab reads version ${VERSION}. Open it in a newer release.`,
    );
  return { ...parseLink(link), ...(data !== undefined && { [DATA_KEY]: attach(data) }) };
}
