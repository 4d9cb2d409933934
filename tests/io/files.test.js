import { describe, expect, test } from "vitest";
import { hostRandom } from "../../src/kernel/index.ts";
import { diagnoseFiles } from "../../src/io/chains.ts";
import { csv } from "../../src/io/csv.ts";
import { formatPresets, merged, parsePresets } from "../../src/io/presets.ts";
import { written } from "../../src/io/writer.ts";
import { range } from "../support/statistics.js";

const random = hostRandom(4);
const ROWS = range(4 * 200, (k) => [
  1 + Math.floor(k / 200),
  1 + (k % 200),
  random.normal().toFixed(4),
  (5 + random.normal()).toFixed(4),
]);
const CLEAN = ["chain,draw,µ,b", ...ROWS.map((row) => row.join(","))].join("\n");

const judge = (...contents) =>
  diagnoseFiles(contents.map((content, k) => ({ name: `${k + 1}.csv`, bytes: Buffer.from(content) })));
const withLine = (line, text) =>
  CLEAN.split("\n")
    .with(line - 1, text)
    .join("\n");

describe("a chain file reads the same however it was saved", () => {
  test.each(
    Object.entries({
      "with a byte-order mark and CRLF": `\ufeff${CLEAN.replaceAll("\n", "\r\n")}\r\n`,
      "in UTF-16, with tabs": Buffer.from(`\ufeff${CLEAN.replaceAll(",", "\t")}`, "utf16le"),
      "in a Windows code page": Buffer.from(CLEAN, "latin1"),
      "with semicolons and decimal commas": CLEAN.replaceAll(",", ";").replaceAll(".", ","),
      "under a title, with empty rows": `Results, second try\n\n${CLEAN.replace("\n2,1,", "\n,,,\n\n2,1,")}\n\n`,
      "in capitals, with spaces and quotes": CLEAN.replace("chain,draw", '"Chain", DRAW').replace(
        /\n(\d),/g,
        "\n$1 , ",
      ),
      "with its rows in another order": [
        CLEAN.split("\n")[0],
        ...ROWS.toSorted((a, b) => b[1] - a[1]).map((row) => row.join(",")),
      ].join("\n"),
      "with a row of units": CLEAN.replace("\n", "\n-,-,m,s\n"),
      "with a column of row names": CLEAN.split("\n")
        .map((line, k) => `${k || ""},${line}`)
        .join("\n"),
    }),
  )("%s", (how, content) => {
    const { warnings, ...rest } = judge(content);
    expect({ ...rest, warnings: [] }).toEqual(judge(CLEAN));
    expect(warnings.map(({ code }) => code)).toEqual(/title|units/.test(how) ? ["left-out"] : []);
  });
});

test.each([
  [withLine(7, "1,6,,2"), /line 7, column µ: the value is missing/],
  [withLine(7, "1,6,0.1,high"), /line 7, column b: "high" is not a finite number/],
  [withLine(7, "1,6,NaN,2"), /line 7, column µ/],
  [withLine(7, "1,6,1,2,3"), /line 7: there are 5 values under 4 names/],
  [withLine(7, "1,5,1,2"), /draw 5 of this chain appears twice/],
  [withLine(7, '1,6,"1,2'), /line 7: a quotation mark/],
  [withLine(1, "chain,draw,b,b"), /two columns called "b"/],
  [CLEAN.slice(CLEAN.indexOf("\n")), /no header/],
  ["chain,draw\n1,1", /no parameter columns/],
  ["", /no rows of numbers/],
  ["PK\u0003\u0004\0\0", /unfinished archive/],
])("a damaged file is refused by line and column (%#)", (content, message) => {
  expect(() => judge(content)).toThrow(message);
});

test("chains of uneven length are all used, with a notice", () => {
  const { parameters, warnings } = judge(CLEAN.slice(0, CLEAN.indexOf("\n4,151,")));
  expect(warnings.at(-1).message).toMatch(/from 150 to 200 draws. Every draw was used/);
  expect(parameters[0].mean).toBeCloseTo(
    ROWS.slice(0, 750).reduce((sum, row) => sum + row[2] / 750, 0),
    12,
  );
});

test("CmdStan's files are one chain each, without their warm-up, and their divergences count", () => {
  const file = (chain) =>
    [
      "# model = example_model",
      "lp__,accept_stat__,divergent__,theta.1,theta.2",
      "-900,0.1,1,50,50",
      "# Adaptation terminated",
      "# 0.9, 1.1",
      ...ROWS.filter((row) => row[0] === chain).map(
        ([, draw, a, b]) => `-3,0.9,${Number(draw === 9)},${a},${b}`,
      ),
      "#  Elapsed Time: 0.01 seconds (Warm-up)",
    ].join("\n");
  const { parameters, warnings } = judge(...[1, 2, 3, 4].map(file));
  expect(parameters).toEqual(judge(CLEAN).parameters.map((p, j) => ({ ...p, name: `theta[${j + 1}]` })));
  expect(warnings.find(({ code }) => code === "divergences").message).toMatch(/^4 of 800/);
});

test("files from different models are refused", () => {
  expect(() => judge(CLEAN, CLEAN.replace("µ", "a"))).toThrow(/only one of 1\.csv and 2\.csv/);
});

test("a name is no formula in a spreadsheet, and comes back as it was", () => {
  const names = ["=1+1", 'a,"b"'];
  const draws = {
    names,
    ensembles: 1,
    walkers: 1,
    interacting: false,
    thin: 1,
    values: [
      [1, 2],
      [3, 4],
    ],
  };
  const text = Buffer.concat(written(csv, draws, "#seed=1", 1)).toString();
  expect(text.split("\n")[0]).toBe(`chain,draw,"'=1+1","a,""b"""`);
  expect(judge(text).parameters.map(({ name }) => name)).toEqual(names);
});

describe("saved presets", () => {
  const presets = [{ name: "Week 1 <b>", link: "#target=ring" }];

  test("open in the first released format", () => {
    expect(
      parsePresets(
        '{"format":"walkerlab-presets","version":1,"presets":[{"name":"Week 1 <b>","link":"#target=ring"}]}',
        "f",
      ),
    ).toEqual(presets);
    expect(parsePresets(`\ufeff${formatPresets(presets)}`, "f")).toEqual(presets);
  });

  test.each([
    ["{", /not a whole file/],
    ['{"format":"walkerlab-presets","version":2,"presets":0}', /newer release/],
    [formatPresets([{ name: "a" }]), /presets\.0\.link/],
  ])("refuse %j", (text, message) => {
    expect(() => parsePresets(text, "f")).toThrow(message);
  });

  test("merge without overwriting or doubling", () => {
    const other = { name: presets[0].name, link: "#seed=2" };
    expect(merged(presets, [...presets, other, other])).toEqual([
      ...presets,
      { ...other, name: "Week 1 <b> (2)" },
    ]);
  });
});
