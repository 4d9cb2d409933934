/** Random tables are written in random dialects. Each must be read back whole, or be refused by its cause. */
import { expect, test } from "vitest";
import { hostRandom } from "../../src/kernel/index.ts";
import { diagnoseFiles } from "../../src/io/chains.ts";
import { splitChoices } from "../../src/models/data/choices.ts";
import { sourceOf } from "../../src/models/data/formats.ts";
import { dataText } from "../../src/tables/workbook.ts";
import { range } from "../support/statistics.js";
import { chooser, workbookOf } from "../support/tables.js";
import { LONG } from "../support/tier.js";

const TABLES = LONG ? 5000 : 600;
const LABELS = [
  "North",
  "Y",
  "N",
  "x",
  "#2 rerun",
  "a, b",
  "c; d|e",
  'say "hi"',
  "Größe",
  "two\nlines",
  "A1",
  "12 Oak St",
];
const DAMAGE = ["", "NA", "<0.5", "-", "#DIV/0!", "n.d.", "?", "oops", "1.2.3"];

function randomTable(random) {
  const { below, pick, chance } = chooser(random);
  const length = chance(0.02) ? 250 : pick([2, 3, 4, 5, 12]);
  const numbers = [
    () => Number(random.normal().toFixed(2)),
    () => below(900) - 100,
    () => Number((1000 * random.normal()).toFixed(1)),
    () => Number((random.normal() * 1e-9).toPrecision(3)),
  ];
  const wanted = ["y", "x", "dose_mg"].slice(0, 1 + below(3));
  const columns = [
    ...wanted.map((name) => ({ name, cells: range(length, pick(numbers)) })),
    ...range(below(3), (j) => ({
      name: ["site", "free text"][j],
      cells: range(length, chance(0.3) ? pick(numbers) : () => pick(LABELS)),
    })),
  ];
  const order = columns.map(() => random.uniform());
  return {
    wanted,
    length,
    columns: columns.map((each, j) => ({ ...each, order: order[j] })).sort((a, b) => a.order - b.order),
  };
}

function delimited({ columns, length }, random) {
  const { pick, chance } = chooser(random);
  const delimiter = pick([",", ",", ";", "\t", "|", " "]);
  const comma = chance(delimiter === ";" ? 0.8 : 0.15);
  const rowNames = chance(0.2) && pick(["pandas", "write.table"]);
  const quoting = rowNames === "write.table" || chance(0.2);
  const cellText = (cell) => {
    const text = typeof cell === "number" && comma ? String(cell).replace(".", ",") : String(cell);
    const needed =
      text.includes(delimiter) ||
      /["\n]/.test(text) ||
      (text === "" && (delimiter === " " || columns.length === 1));
    return needed || (quoting && typeof cell === "string") ? `"${text.replaceAll('"', '""')}"` : text;
  };
  const gap = delimiter !== "\t" && chance(0.2) ? `${delimiter} ` : delimiter;
  const lineOf = (cells, label) =>
    [...(rowNames && label !== undefined ? [label] : []), ...cells].map(cellText).join(gap);
  const names = columns.map(({ name }) => (chance(0.2) ? name.toUpperCase() : name));
  const lines = [
    ...(chance(0.2)
      ? [pick(["Results of trial 2", "Exported 2024-03-01, by the lab; final", "# made by hand"])]
      : []),
    ...(chance(0.1) ? [""] : []),
    lineOf(names, rowNames === "pandas" ? "" : undefined),
    ...(rowNames !== "write.table" && chance(0.1)
      ? [
          lineOf(
            names.map(() => "[mg]"),
            "",
          ),
        ]
      : []),
    ...range(length, (k) =>
      lineOf(
        columns.map(({ cells }) => cells[k]),
        rowNames === "pandas" ? k : String(2 * k + 1),
      ),
    ),
    ...(chance(0.1) ? ["", "Source: the lab's own records"] : []),
    ...(chance(0.7) ? [""] : []),
  ];
  const text = lines.join(pick(["\n", "\r\n", "\r"]));
  return pick([
    () => Buffer.from(text),
    () => Buffer.from(`\ufeff${text}`),
    () => Buffer.from(`\ufeff${text}`, "utf16le"),
    () => Buffer.from(text, "latin1"),
  ])();
}

function written(table, random) {
  const { columns, length } = table;
  const names = columns.map(({ name }) => name);
  const rows = range(length, (k) => columns.map(({ cells }) => cells[k]));
  const records = rows.map((row) => Object.fromEntries(row.map((cell, j) => [names[j], cell])));
  // The index falls, as after sorting, and an object would put it in order again.
  const series = (items) => `{${items.map((item, k) => `"${length - k}":${JSON.stringify(item)}`)}}`;
  const texts = [
    () => JSON.stringify(records),
    () => records.map((each) => JSON.stringify(each)).join("\n"),
    () => JSON.stringify({ columns: names, index: range(length, (k) => k), data: rows }),
    () => `{${columns.map(({ name, cells }) => `"${name}":${series(cells)}`)}}`,
    () => series(records),
    () =>
      columns
        .map(({ name, cells }) => `\`${name}\` <-\nc(${cells.map((cell) => JSON.stringify(cell))})`)
        .join("\n"),
  ];
  const { pick, chance } = chooser(random);
  if (chance(0.8)) return delimited(table, random);
  return chance(0.2) ? workbookOf({ Data: [names, ...rows] }) : Buffer.from(pick(texts)());
}

function outcomeOf(bytes, wanted) {
  const text = dataText("file", bytes, 1e7);
  try {
    const source = sourceOf(text, wanted);
    return { text, values: wanted.map((name) => Array.from(source.get(name, 1)?.values ?? ["absent"])) };
  } catch (error) {
    if (error.name !== "InputError") throw error;
    return { text: splitChoices(text).body, refusal: error.message };
  }
}

const report = (failures) =>
  failures
    .slice(0, 14)
    .map(({ seed, row, text, refusal, values }) =>
      JSON.stringify([
        seed,
        row,
        refusal?.slice(0, 70) ?? values.map((each) => each.slice(0, 5)),
        text.slice(0, 200),
      ]),
    );

test("a sound table is read back whole, in any dialect", () => {
  const failures = range(TABLES, (seed) => {
    const random = hostRandom(seed);
    const table = randomTable(random);
    const outcome = outcomeOf(written(table, random), table.wanted);
    const expected = table.wanted.map((name) => table.columns.find((each) => each.name === name).cells);
    return String(outcome.values) === String(expected) ? [] : { seed, ...outcome };
  }).flat();
  expect([failures.length, report(failures)]).toEqual([0, []]);
});

test("one damaged cell is refused by its place, in any row and any dialect", () => {
  const failures = range(TABLES, (seed) => {
    const random = hostRandom(TABLES + seed);
    const { below, pick, chance } = chooser(random);
    const table = randomTable(random);
    const row = chance(0.5) ? pick([0, table.length - 1]) : below(table.length);
    table.columns.find(({ name }) => name === "y").cells[row] = pick(
      DAMAGE.slice(Number(table.columns.length === 1)),
    );
    const outcome = outcomeOf(written(table, random), table.wanted);
    const place = new RegExp(`row ${row + 1}\\b.*column "y"|y\\[${row + 1}\\]`, "i");
    return place.test(outcome.refusal) ? [] : { seed, row, ...outcome };
  }).flat();
  expect([failures.length, report(failures)]).toEqual([0, []]);
});

test("a table of draws gives the same means in any dialect, and in chunks of any size", () => {
  for (let seed = 0; seed < TABLES / 20; seed++) {
    const random = hostRandom(seed);
    const length = 24;
    const cells = range(length, () => Number(random.normal().toFixed(4)));
    const columns = [
      { name: "chain", cells: range(length, (k) => k % 2) },
      { name: "draw", cells: range(length, (k) => k >> 1) },
      { name: "mu", cells },
    ];
    const bytes = delimited({ columns, length }, random);
    const size = 4 + chooser(random).below(40);
    const chunks = () =>
      range(Math.ceil(bytes.length / size), (k) => bytes.subarray(k * size, (k + 1) * size));
    const text = dataText("file", bytes, 1e7);
    const judge = () =>
      diagnoseFiles([{ name: "file", size: bytes.length, chunks }]).parameters.map(({ mean }) => mean);
    // A line of prose under draws is refused, since a file that streams cannot be known to end there.
    if (text.includes("Source:")) continue;
    expect([text, judge()]).toEqual([text, [expect.closeTo(cells.reduce((a, b) => a + b) / length, 12)]]);
  }
});
