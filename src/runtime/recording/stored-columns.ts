import { group, sort } from "d3-array";
import { VIEW_KEYS } from "../../config/keys.ts";
import type { Preset } from "../../config/preset.ts";
import { stemOf } from "../../numerics/format.ts";

/** The draws of this many values are stored, beside those of the parameters. */
export const MAX_STORED = 2 ** 14;

/**
 * Chooses the reported values whose draws are stored, unless all are. They are those that the page can plot, the
 * parameters, and then whole variables from the smallest on.
 */
export function storedColumns({ names, coordinates }: Preset["target"]): number[] | undefined {
  if (names.length <= MAX_STORED) return undefined;
  const kept = new Set(coordinates.map(stemOf));
  const stems = names.map(stemOf);
  let room = MAX_STORED;
  for (const [stem, { length }] of sort(
    group(stems, (each) => each),
    ([, own]) => own.length,
  ))
    if (!kept.has(stem) && (room -= length) >= 0) kept.add(stem);
  const columns = [...names.keys()].filter((j) => j < VIEW_KEYS.x.max || kept.has(stems[j]));
  return columns.length < names.length ? columns : undefined;
}
