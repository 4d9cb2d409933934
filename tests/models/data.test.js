import { describe, expect, test } from "vitest";
import { hostRandom } from "../../src/kernel/index.ts";
import { decoded } from "../../src/tables/text.ts";
import { compileStan } from "../../src/models/index.ts";
import { attach, attachmentOf } from "../../src/models/attachments.ts";
import { pack, unpack } from "../../src/models/pack.ts";
import { formatProject, openProject } from "../../src/io/project.ts";
import { formatLink, parseLink } from "../../src/config/link.ts";
import { withModel } from "../../src/config/model.ts";
import { linkOf } from "../../src/config/preset.ts";
import { presetOf } from "../../src/config/all-entries.ts";
import { formulaLink, stanLink } from "../support/models.js";
import { range } from "../support/statistics.js";

const PROGRAM = "data { int N; vector[N] dose_mg; array[N] int<lower=0> y; } parameters { real a; }";
const CLEAN = "dose_mg,y\n0.5,3\n-1.25,0\n12,7\n";
const read = (text, program = PROGRAM) =>
  Object.fromEntries(compileStan(program, text).inputs.map(({ name, values }) => [name, Array.from(values)]));
const semicolons = CLEAN.replaceAll(",", ";").replaceAll(".", ",");

test.each([
  ["a byte-order mark and Windows line ends", Buffer.from(`\ufeff${CLEAN.replaceAll("\n", "\r\n")}`)],
  ["UTF-16 with tabs", Buffer.from(`\ufeff${CLEAN.replaceAll(",", "\t")}`, "utf16le")],
  ["big-endian UTF-16", Buffer.from(CLEAN, "utf16le").swap16()],
  ["a Windows code page", Buffer.from(`Größe, für März\n${CLEAN}`, "latin1")],
  ["semicolons and decimal commas", `sep=;\n${semicolons}`],
  ["a title as wide as the header", `Trial 2,2024\n\n${CLEAN}`],
  ["units and empty rows", CLEAN.replace("y\n", "y\nmg,count\n,\n\n").replace("0\n", "0\n,\n")],
  ["other letter case and spaces", CLEAN.replace("dose_mg,y", '"Dose (mg)", Y ')],
  [
    "mostly columns of text",
    'who,where,note,y,dose_mg\nA,B,"a, b",3,0.5\nC,D,,0,−1.25\nE,F,"two\nlines",7,12',
  ],
  ["spaces, under a comment", `# ${CLEAN.replaceAll(",", "  ")}`],
  ["JSON", '{"N": 3, "dose_mg": [0.5, -1.25, 12], "y": [3, 0, 7], "unused": [NaN]}'],
  ["JSON without its sizes", '\ufeff{"Y": [3, 0, 7], "dose_mg": [0.5, -1.25, 1.2e1]}'],
])("data with %s are read as clean ones", (_, content) =>
  expect(read(decoded("file", Buffer.from(content), 1e6))).toEqual({
    N: [3],
    dose_mg: [0.5, -1.25, 12],
    y: [3, 0, 7],
  }),
);

test("one column may have decimal commas", () =>
  expect(read("y\n1,5\n2\n-3,25\n", "data { vector[3] y; } parameters { real a; }").y).toEqual([
    1.5, 2, -3.25,
  ]));

test("a table gives matrices, single numbers and counts of groups", () => {
  const program = `data { int N; int K; int J; matrix[N, K] X; array[N] int<lower=1, upper=J> g; array[N] int n; real s; }
    parameters { real a; }`;
  expect(read("X.2,g,X.1,s,n\n2,3,1,0.5,7\n4,1,3,,7\n", program)).toEqual({
    N: [2],
    K: [2],
    J: [3],
    X: [1, 2, 3, 4],
    g: [3, 1],
    n: [7, 7],
    s: [0.5],
  });
});

test.each(
  [
    [CLEAN.replace("-1.25", ""), /row 2 \(line 3\), column "dose_mg": the value is missing/],
    [CLEAN.replace("0.5,3", "NA,NA"), /row 1 \(line 2\), column "dose_mg": the value is missing/],
    [CLEAN.replace("12", "#N/A"), /row 3 \(line 4\), column "dose_mg": the value is missing/],
    [CLEAN.replace(",7", ",seven"), /row 3 \(line 4\), column "y": "seven" is not a finite number/],
    [CLEAN.replace(",7", ",7.5"), /row 3 \(line 4\), column "y": y must be an int, not 7.5/],
    [CLEAN.replace(",7", ",-7"), /row 3.*y must be at least 0/],
    ['dose_mg,y\n"1,234",3\n5,4\n', /row 1.*thousands separator/],
    ["dose_mg;y\n1,5;3\n1.234;4\n", /row 2.*thousands separator/],
    [CLEAN.replace("12,7", "12,5,7"), /line 4: there are 3 values under 2 names/],
    [CLEAN.replace("dose_mg", "dose"), /have no dose_mg.*They have: dose, y/],
    ["y,dose_mg,y\n1,2,3\n", /two columns called "y"/],
    ["1,2\n3,4\n", /no header/],
    ["", /needs dose_mg, and there are no data/],
    ['{"N": 3, "dose_mg": [1, 2], "y": [1, 2]}', /declared vector\[3\], but the data have 2 values/],
    ['{"dose_mg": [1, null], "y": [1, 2]}', /dose_mg\[2\] is missing/],
    ['{"dose_mg": [1, 2], "y": [1, 2', /not valid JSON/],
    [`${CLEAN}${"1".repeat(500_000)}x,1`, /row 4.*not a finite number/],
    [`y\n${"1\n".repeat(1_000_200)}`, /limit is 1,000,000 rows/],
  ].map(([text, message]) => [message, text]),
)("bad data are refused with %s", (message, text) => expect(() => read(text)).toThrow(message));

describe("links", () => {
  test("any text comes back from a link", () => {
    const random = hostRandom(2);
    const letters = [..."ab +&=#%;,'\"\n\t<>~θ−😀\ufeff"];
    for (const length of range(60, (k) => k * k)) {
      const text = range(length, () => letters[Math.floor(random.uniform() * letters.length)]).join("");
      const { packed, plain } = parseLink(formatLink({ packed: pack(text), plain: text }));
      expect([unpack("", packed), plain]).toEqual([text, text]);
    }
  });

  test.each([
    formulaLink("−θ²/2 + log(p) + 1e+0", "p < 1"),
    stanLink(PROGRAM, CLEAN),
    "target=stan",
    "target=stan&target.code=parameters{real x;}",
  ])("%s names the same run once it is spelt out", (link) => {
    const preset = presetOf(link);
    expect(presetOf(linkOf(preset))).toEqual(preset);
  });

  test("a packed value that is cut short, or unpacks without end, is refused", () => {
    expect(() => presetOf(`target=stan&target.code=${pack(PROGRAM).slice(0, -9)}`)).toThrow(
      /target.code cannot be unpacked/,
    );
    expect(() => presetOf(`target=stan&target.code=${pack(" ".repeat(2 ** 21))}`)).toThrow(
      /more than the limit of 1,048,576/,
    );
  });

  test("100,000 rows go in a project, and the link only names them", () => {
    const data = `dose_mg,y\n${range(100_000, (n) => `${Math.sin(n)},${n % 7}`).join("\n")}`;
    const settings = withModel({ seed: "3" }, { model: PROGRAM, data });
    const project = formatProject(settings);
    expect(formatLink(settings).length).toBeLessThan(300);
    // Other files take its place in memory.
    range(8, (k) => attach(String(k)));
    expect(() => presetOf(settings)).toThrow(/Open its project file/);
    expect(openProject("project", project)).toEqual(settings);
    expect(attachmentOf(settings["target.data"]) === data).toBe(true);
    expect(presetOf(settings).target.names).toEqual(["a"]);
  });
});

test("NaN in JSON reaches only a program that can pass it over", () => {
  const compiled = (guard) =>
    compileStan(
      `data { vector[2] y; } parameters { real a; } model { for (x in y) ${guard} target += x * a; }`,
      '{"y": [NaN, 3]}',
    );
  expect([...compiled("if (!is_nan(x))").inputs[0].values]).toEqual([NaN, 3]);
  expect(compiled("if (x == y[2])").inputs[0].values[0]).toBeNaN();
  expect(() => compiled("")).toThrow(/y\[1\] is missing/);
});
