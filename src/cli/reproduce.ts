import { InputError, nearest, quote } from "../api/links.ts";
import { comparisonColumns, reproductions, type Comparison, type Reproduction } from "../api/content.ts";
import { tableOf } from "./report.ts";
import { print, progressLine } from "./terminal.ts";

const describe = ({ name, title, reference, quantity, method }: Reproduction) => ({
  name,
  title,
  reference,
  quantity,
  method,
});
const heading = ({ title, reference }: ReturnType<typeof describe>) =>
  `${title} (${reference.authors} ${reference.year})`;

export async function reproduce(name: string | undefined, json?: boolean): Promise<void> {
  if (name === undefined) {
    return print(reproductions.map(describe), json, (all) =>
      all.map((each) => `walkerlab reproduce ${each.name.padEnd(14)} ${heading(each)}`).join("\n"),
    );
  }
  const names = reproductions.map((each) => each.name);
  const chosen = reproductions[names.indexOf(name)];
  if (!chosen)
    throw new InputError(
      `There is no reproduction called ${quote(name)}. The nearest is ${nearest(name, names).match}; there are ${names.join(", ")}.`,
    );
  const progress = progressLine();
  const comparisons: Comparison[] = [];
  for (const experiment of chosen.experiments) {
    progress.show(`Figure ${comparisons.length + 1} of ${chosen.experiments.length}`);
    comparisons.push(await experiment());
  }
  progress.clear();
  print({ ...describe(chosen), comparisons }, json, (result) =>
    [
      heading(result),
      result.method,
      "",
      tableOf(comparisonColumns, comparisons, comparisonColumns.length),
    ].join("\n"),
  );
}
