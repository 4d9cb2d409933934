/** Presets are named links. The browser stores them in the same format that files hold. */
import * as v from "valibot";
import { MAX_LINK_LENGTH } from "../config/link.ts";
import { InputError } from "../entries/input-error.ts";

export const MAX_NAME_LENGTH = 200;
export const MAX_PRESETS_FILE_BYTES = 2 ** 22;
const FORMAT = "walkerlab-presets";
const VERSION = 1;

const Saved = v.object({
  name: v.pipe(v.string(), v.nonEmpty()),
  link: v.pipe(v.string(), v.maxLength(MAX_LINK_LENGTH)),
});
const Envelope = v.object({ format: v.literal(FORMAT), version: v.number(), presets: v.unknown() });

export type SavedPreset = v.InferOutput<typeof Saved>;

export const formatPresets = (presets: SavedPreset[]) =>
  `${JSON.stringify({ format: FORMAT, version: VERSION, presets }, null, 2)}\n`;

/** `source` names the text in messages. */
export function parsePresets(text: string, source: string): SavedPreset[] {
  const json = v.safeParse(v.pipe(v.string(), v.parseJson(), Envelope), text.trim());
  if (!json.success)
    throw new InputError(
      `${source} is not a whole file of Walkerlab presets. Choose one that was exported from this dialog.`,
    );
  const { version, presets } = json.output;
  if (version !== VERSION)
    throw new InputError(
      `${source} has format version ${version}, and this Walkerlab reads version ${VERSION}. Open it in a newer release.`,
    );
  const list = v.safeParse(v.array(Saved), presets);
  if (!list.success)
    throw new InputError(
      `In ${source}, presets.${v.getDotPath(list.issues[0]) ?? ""} is damaged. Each preset needs a name and a link.`,
    );
  return list.output;
}

/** Nothing is overwritten: a name that is taken by another link gets a number. */
export function merged(existing: SavedPreset[], added: SavedPreset[]): SavedPreset[] {
  const links = new Map(existing.map(({ name, link }) => [name, link]));
  for (const { name, link } of added) {
    let free = name;
    for (let k = 2; links.has(free) && links.get(free) !== link; k++) free = `${name} (${k})`;
    links.set(free, link);
  }
  return Array.from(links, ([name, link]) => ({ name, link }));
}
