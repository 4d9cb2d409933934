/** This module finds the rows that a spreadsheet adds to its observations: totals, subtotals and averages. */
import { deviation, max, mean, median, min, sum } from "d3-array";
import { InputError, quote } from "../entries/input-error.ts";
import type { NumberFormat } from "./cells.ts";
import type { Row } from "./records.ts";

type Statistic = (values: number[]) => number | undefined;

const TOTAL =
  /^(.{0,40}\s)?(sub-?)?totals?(\s.{0,40})?$|^(sums?|summe|gesamt\w*|insgesamt|totale|totaal|totalt|somme|suma|summa|soma|razem|итого|всего|合计|合計|总计|Σ)$/i;
const STATISTICS: [label: RegExp, Statistic][] = [
  [TOTAL, sum],
  [/^(mean|average|avg\.?|mittelwert|durchschnitt|moyenne|promedio)$/i, mean],
  // These words are often categories, so unlike a total they count only in the last rows.
  [/^(all|overall|all \p{L}+|sum of .{1,40})$/iu, (values) => sum(values)],
  [/^median$/i, median],
  [/^(sd|std\.? ?(dev\.?)?|st\.? ?dev\.?|standard deviation)$/i, deviation],
  [/^min(imum)?$/i, min],
  [/^max(imum)?$/i, max],
];
/** With this many terms that are not zero, a sum is worth a notice; with the second number, it is no accident. */
const TERMS = { notice: 3, refusal: 6 };
/** Rows that are only labelled as totals are checked this often, which keeps the time linear. */
const MAX_MISSES = 20;

function labelOf({ cells }: Row) {
  for (const cell of cells) {
    if (!/^\p{L}/u.test(cell)) continue;
    const found = STATISTICS.find(([label]) => label.test(cell.replace(/:$/, "")));
    if (found) return { label: cell, statistic: found[1] };
  }
  return undefined;
}

/** Parts the observations from the rows that sum them up. `suspects` are kept, but look like such rows. */
export function withoutTotals(name: string, all: Row[], formatOf: (column: number) => NumberFormat) {
  const rows: Row[] = [];
  const totals: Row[] = [];
  const suspects: Row[] = [];
  const valuesIn = (terms: Row[], j: number) =>
    terms.map(({ cells }) => formatOf(j).number(cells[j]) ?? NaN).filter(Number.isFinite);
  const numbered = (row: Row) => [...row.cells.keys()].filter((j) => valuesIn([row], j).length > 0);

  /** A spreadsheet saves what it shows, so the terms and the total may each have been rounded. */
  function agrees(row: Row, j: number, terms: Row[], statistic: Statistic, rounded: boolean): boolean {
    const [value] = valuesIn([row], j);
    const values = valuesIn(terms, j);
    const decimals = /[.,](\d+)$/.exec(row.cells[j])?.[1].length ?? 0;
    const roundings = statistic === sum && decimals > 0 ? 1 + Math.sqrt(values.length) : 1;
    const slack = 1e-9 * Math.abs(value) + (rounded ? 0.5 * roundings * 10 ** -decimals : 0);
    return values.length > 0 && Math.abs(statistic(values)! - value) <= slack;
  }

  const labels = all.map(labelOf);
  const end = labels.findLastIndex((label) => !label) + 1;
  // A word that labels rows throughout, as min and max may, is a category.
  const categories = new Set<string>();
  let since = 0;
  all.forEach((row, k) => {
    const found = labels[k];
    const closing = k >= end && end > 1;
    if (!found || !(closing || found.statistic === sum) || suspects.length > MAX_MISSES) {
      if (found) categories.add(found.label);
      return void rows.push(row);
    }
    const { label, statistic } = found;
    if (categories.has(label) && statistic !== sum) return void rows.push(row);
    const sumsUp = (terms: Row[]) => numbered(row).some((j) => agrees(row, j, terms, statistic, true));
    const grand = closing && rows.length > 1 && sumsUp(rows);
    const opening = k === 0 && all.length > 2 && sumsUp(all.slice(1));
    const part = rows.length - since > (totals.length > 0 ? 0 : 1) && sumsUp(rows.slice(since));
    if (grand || opening || part) {
      totals.push(row);
      since = rows.length;
      return;
    }
    if (closing && statistic === sum && suspects.length === 0 && /^(grand )?\S+$/i.test(label))
      throw new InputError(
        `${name}, line ${row.line}: the row is called ${quote(label)}, but is not the total of the rows above. Remove it, or rename it if it is an observation.`,
      );
    suspects.push(row);
    rows.push(row);
  });

  const last = rows.at(-1);
  if (!last || totals.length > 0 || suspects.includes(last)) return { rows, totals, suspects };
  const above = rows.slice(0, -1);
  const columns = numbered(last);
  const adding = columns.filter((j) => agrees(last, j, above, sum, false));
  const terms = max(adding, (j) => valuesIn(above, j).filter((x) => x !== 0).length) ?? 0;
  if (adding.length < columns.length || terms < 2) return { rows, totals, suspects };
  const unlabelled = above[0].cells
    .slice(0, columns[0])
    .some((_, j) => !last.cells[j] && above.every(({ cells }) => cells[j]));
  if (unlabelled) return { rows: above, totals: [last], suspects };
  if (
    terms >= TERMS.refusal &&
    adding.some((j) => valuesIn([last], j)[0] !== 0 && new Set(valuesIn(above, j)).size > 3)
  )
    throw new InputError(
      `${name}, line ${last.line}: the last row is the total of those above. Remove it, or move it up if it is an observation.`,
    );
  return { rows, totals, suspects: terms >= TERMS.notice ? [...suspects, last] : suspects };
}
