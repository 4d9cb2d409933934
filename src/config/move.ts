/** Puts a user's move into a link's keys. */
import { InputError } from "../entries/input-error.ts";
import { pack } from "../models/pack.ts";
import { checkLength } from "../models/syntax/reader.ts";
import { LANE_KEYS } from "./keys.ts";
import type { Settings } from "./link.ts";

/** The move goes to the first lane that is `own` and has no code. A link that names no sampler has such a lane. */
export function withMove(settings: Settings, move: string | undefined): Settings {
  if (move === undefined) return settings;
  if (typeof move !== "string") throw new InputError("move must be the text of Stan statements.");
  checkLength(move);
  const named: Settings = { sampler: "own", ...settings };
  const key = LANE_KEYS.find((each) => named[each]?.trim() === "own" && !(`${each}.code` in named));
  if (!key)
    throw new InputError(
      "The link has no place for the move. Give it sampler=own with no sampler.code, or sampler2=own for a race.",
    );
  return { ...named, [`${key}.code`]: pack(move) };
}
