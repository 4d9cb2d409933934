/** This module reads the points at which a target is to be evaluated, from a table with a column for each parameter. */
import type { Preset } from "../config/preset.ts";
import { InputError, quote } from "../entries/input-error.ts";
import { listed } from "../numerics/format.ts";
import type { Point } from "../runtime/evaluate.ts";
import { sheetsIn } from "../tables/sheets.ts";
import { readTable } from "../tables/table.ts";
import { unguard } from "./csv.ts";

/** CmdStan's `L.2.1` and R's `L[2, 1]` both name `L[2,1]`. */
const canonical = (name: string) =>
  unguard(name)
    .replaceAll(" ", "")
    .replace(/(\.\d+)+$/, (indices) => `[${indices.slice(1).replaceAll(".", ",")}]`);

/** Other columns are passed over, so that a file of draws can be given as it is. */
export function readPoints(
  file: string,
  text: string,
  { names, coordinates }: Preset["target"],
): { points: Point[]; notices: string[] } {
  const known = new Set(names);
  const needed = new Set(coordinates);
  // A tuple's elements have dots in their own names, where CmdStan has colons.
  const nameOf = (column: string) =>
    [unguard(column), column.replaceAll(":", ".")].find((name) => known.has(name)) ?? canonical(column);
  const [sheet] = sheetsIn(text);
  const table = readTable(file, sheet?.text ?? text, (name) => known.has(nameOf(name)));
  const header = table.header.map(nameOf);
  const present = new Set(header);
  const missing = coordinates.filter((name) => !present.has(name));
  if (missing.length > 0)
    throw new InputError(
      `${file} has no column for ${listed(missing)}. Give one for each parameter, on its natural scale.`,
    );
  const seen = new Set<string>();
  const twice = header.find((name) => known.has(name) && seen.size === seen.add(name).size);
  if (twice) throw new InputError(`${file} has two columns called ${quote(twice)}. Remove one.`);
  const points = table.rows.map(({ line, cells }) => {
    const where = `${file}, line ${line}`;
    const values = header.map((name, j) => {
      const value = table.formatOf(j).number(cells[j]) ?? NaN;
      if (needed.has(name) && !Number.isFinite(value))
        throw new InputError(
          `${where}, column ${name}: ${table.formatOf(j).complaint(cells[j])}. Correct it, or remove the row.`,
        );
      return [name, value] as const;
    });
    return { where, values: new Map(values) };
  });
  return { points, notices: table.notices };
}
