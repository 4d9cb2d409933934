/** Every row and column is used or named in a notice, and what is ambiguous is refused by its cause. */
import { describe, expect, test } from "vitest";
import { sample, diagnose } from "../../src/index.ts";
import { summaryColumns } from "../../src/present/summary-table.ts";
import { readData, workbookOf } from "../support/tables.js";

const Y = "int N; vector[N] y;";
const XY = "int N; vector[N] x; vector[N] y;";
const MATRIX = "int N; int K; matrix[N, K] X;";

test.each([
  ["id,y\n#7,4\nB,5\n", [4, 5], /Line 2 .* begins with #, but was read as a row/],
  ["id,y\n#1,4\n#2,5\n#3,6\n", [4, 5, 6], /^$/],
  ["id,y\n1,4\n#2,5\n3,6\n", [4, 5, 6], /Line 3/],
  ["y,id\n4,A\n#5,B\n6,C\n", [4, 6], /Line 3 .* is a comment/],
  ["id,y\nA,4\n# B,5\nC,6\n", [4, 6], /Line 3 .* is a comment/],
  ["#,y\n1,4\n2,5\n", [4, 5], /^$/],
  ["#id,y\nA,4\nB,5\n", [4, 5], /^$/],
  ["# id y\nA\t4\nB\t5\n", [4, 5], /^$/],
  ["a,b,y\nY,N,4\nN,Y,5\n", [4, 5], /^$/],
  ["y,note\n4,a;b;c\n5,d;e;f\n", [4, 5], /^$/],
  ["site,y\n,mg/L\nA,4\nB,5\n", [4, 5], /Line 2 .* units/],
  ["Trial 2\n\nsite,y\nA,4\nB,5\n", [4, 5], /Line 1 \("Trial 2"\) is above the header/],
  ["| site | y |\n|---|---|\n| A | 4 |\n| B | 5 |\n", [4, 5], /Line 2/],
  ["y\n4\n\n5\n", [4, 5], /Line 3 is empty/],
  ["site,y\nA,4\nB,5\nsite,y\nC,6\n", [4, 5, 6], /Line 4 .* repeats the header/],
  ["site,y\nA,4\nB,5\n\nSource: our own survey\n", [4, 5], /Line 5 .* note under/],
  ["site,y\nA,1.33\nB,2.33\nC,3.33\nGrand Total,7.00\n", [1.33, 2.33, 3.33], /Line 5 .* total/],
  [
    "site,y\nA,4\nB,5\nSubtotal,9\nC,1\nD,2\nSubtotal,3\nTotal:,12\n",
    [4, 5, 1, 2],
    /Lines 4, 7, 8 are totals/,
  ],
  ["site,y\nTotal,9\nA,4\nB,5\n", [4, 5], /Line 2 .* total/],
  ["site,y\nA,4\nB,6\nSum,10\nMean,5\n", [4, 6], /Lines 4, 5/],
  ["site,y\nA,4\nB,5\n,9\n", [4, 5], /Line 4 .* total/],
  ["y\n1\n2\n3\n6\n", [1, 2, 3, 6], /Line 5 .* may be a total/],
  ["kind,y\nmin,1\nmax,5\nmin,2\nmax,7\nother,3\nmax,7\n", [1, 5, 2, 7, 3, 7], /^$/],
  ['y\n"1,234.5"\n"2,100"\n850\n', [1234.5, 2100, 850], /^$/],
  ["a;y\n1;1.234,5\n2;2.100\n", [1234.5, 2100], /^$/],
  ["a;y\n1;1.234\n2;0.25\n", [1.234, 0.25], /^$/],
  ["a\ty\n1\t13\n2\t12.345\n", [13, 12.345], /"12.345" was read as a decimal/],
  ["site,x,y\nA,1,4\nB,3,5\nAll sites,2,9\n", [4, 5], /Line 4 .* total/],
  ["```csv\nsite,x,y\n,-,-\nA,1,4\nB,3,5\n```\n", [4, 5], /Line 1 .* Line 3 .* Line 6/],
  ["site y\nfirst A 4\nsecond B 5\n", [4, 5], /^$/],
  ["y\nYes\nno\n", [1, 0], /YES is 1 and NO is 0/],
])("%j gives %j", (text, y, notice) => {
  const { values, notices } = readData(Y, text);
  expect([values.y, notices]).toEqual([y, expect.stringMatching(notice)]);
});

test.each([
  [Y, "site,y\nA,ND\nB,2\nC,4\n", /row 1 \(line 2\)/],
  [Y, "site,y\nA,absent\nB,2\nC,4\n", /row 1 \(line 2\)/],
  [XY, "x,y\n<1,<0.5\n1,2\n3,4\n", /row 1 \(line 2\)/],
  [XY, "x,y\n-,-\n1,2\n3,4\n", /row 1 \(line 2\)/],
  [XY, "x,y\nBDL,n.d.\n1,2\n3,4\n", /row 1 \(line 2\)/],
  [Y, "y,z\n1,2\n#####,4\n5,6\n", /row 2 \(line 3\)/],
  [Y, "site,y\nA,m\nB,2\nC,4\n", /row 1/],
  [Y, "site,y\nA,(see note)\nB,2\nC,4\n", /row 1/],
  [XY, "x,y\n1 mg,5 mg\n1,2\n3,4\n", /row 1/],
  [Y, "y\n850\n1.234\n", /thousands separator/],
  [Y, "a;y\n1;85\n2;12,100\n", /thousands separator/],
  [Y, "y\n1 234\n850\n", /thousands separator/],
  [Y, "a\ty\n1\t1,234\n2\t2,100\n", /thousands separator.*--decimal/],
  [Y, "site,y\nA,1,5\nB,2,5\n", /3 values under 2 names/],
  [Y, "site,y\nA,4\nB,5\nTotal,20\n", /line 4.*not the total/],
  [Y, "y\n3\n1\n4\n1\n5\n9\n23\n", /line 8.*total/],
  [Y, "y\nred\nblue\n", /as groups, declare/],
  [XY, '"","X","dose","y"\n"1",2,0.5,1\n"2",5,0.7,2\n"3",9,0.1,3\n', /row numbers/],
  [XY, "X,dose,y\n1,0.5,1\n2,0.7,2\n3,0.1,3\n", /row numbers/],
  [MATRIX, "X1,X2,X4\n1,2,3\n", /stop at X2, yet there is also X4/],
  [MATRIX, "X,X1,X2\n0.5,2,3\n0.1,2,3\n", /both "X" and "X1"/],
  ["int N; array[N] int<lower=1> g;", "g,y\nA,1\n,2\n", /row 2.*group is missing/],
  ["int N; array[N] int<lower=0> g;", "g,y\nfew,1\nmany,2\nsome,3\n", /"few" is not a finite number/],
  [Y, "y <- c(1, NA)", /y\[2\] is missing/],
  [Y, "N <- 2\ny <- rnorm(2)", /line 2: there is "rnorm"/],
  [Y, "y <- 1:1e9", /limit/],
  [Y, "[[1, 2], [3, 4]]", /do not name each value/],
  [Y, '[{"y": 1}, {"z": 2}]', /row 2, column "y": the value is missing/],
])("for %s, %j is refused", (declarations, text, message) =>
  expect(() => readData(declarations, text)).toThrow(message),
);

test("row numbers are no column of a matrix, but a file's own X is a variable", () => {
  expect(readData(MATRIX, '"X.1","X","X1","X2"\n1,1,5,6\n2,2,7,8\n').values.X).toEqual([5, 6, 7, 8]);
  expect(readData(XY, "X,Y,weight\n1,5,1\n2,7,1\n".toUpperCase()).values.x).toEqual([1, 2]);
  expect(readData(MATRIX, "X01,X02\n5,6\n").values.X).toEqual([5, 6]);
});

test("the user's choices settle what a file leaves open, and unused columns are named", () => {
  const text = "X;Dose (mg);age;resp;note\n1;850;30;1.234;a\n2;900;40;2.100;b\n";
  const columns = { x: "Dose (mg)", y: "resp", X: "age,dose_mg" };
  expect(readData(`${XY} int K; matrix[N, K] X;`, text, { columns, decimal: "comma" })).toMatchObject({
    values: { x: [850, 900], y: [1234, 2100], X: [30, 850, 40, 900] },
    unused: ["X", "note"],
  });
  expect(readData(Y, text, { columns: { y: "resp" }, decimal: "point" }).values.y).toEqual([1.234, 2.1]);
  expect(() => readData(Y, text, { columns: { y: "rest" } })).toThrow(/no column "rest".*Did you mean resp/);
});

test("an R dump lays its arrays out by columns", () => {
  const dump = '"m" <- structure(c(1, 2, 3,\n4, 5, -6e0), .Dim = c(2L, 3L)); k = 3:1\ne <- integer(0) # none';
  expect(readData("matrix[2, 3] m; array[3] int k; vector[0] e;", dump).values).toEqual({
    m: [1, 3, 5, 2, 4, -6],
    k: [3, 2, 1],
    e: [],
  });
  const frame = 'd <- structure(list(y = c(4, 5)), class = "data.frame", row.names = c(NA, -2L))';
  expect(readData(Y, frame).values).toEqual({ N: [2], y: [4, 5] });
});

describe("a workbook", () => {
  const data = [
    ["site", "y"],
    ["a, b", 1.234],
    ["c", { xml: "><f>1+1</f><v>2</v>" }],
  ];

  test("gives the sheet that has the columns, and names the others", () => {
    const { values, notices } = readData(Y, workbookOf({ Notes: [["About this file"]], Data: data }));
    expect([values.y, notices]).toEqual([[1.234, 2], 'The sheet "Data" was read, and not "Notes".']);
  });

  test("asks between sheets that are alike", () => {
    const book = workbookOf({ March: data, April: [["y"], [7]] });
    expect(() => readData(Y, book)).toThrow(/"March", "April" suit the model equally/);
    expect(readData(Y, book, { sheet: "April" }).values.y).toEqual([7]);
  });

  test.each([
    [' t="e"><v>#DIV/0!</v>', /#DIV\/0!/],
    [' s="1"><v>45352</v>', /2024-03-01/],
    ["><f>A1</f>", /UNCOMPUTED/],
  ])("does not take %s for a number", (xml, message) =>
    expect(() => readData(Y, workbookOf({ Data: [...data, ["d", { xml }]] }))).toThrow(message),
  );

  test("is refused if it is cut short", () =>
    expect(() => readData(Y, workbookOf({ Data: data }).subarray(0, 200))).toThrow(/damaged workbook/));
});

describe("groups", () => {
  test("that share a count share their codes", () => {
    const teams = "int N; int J; array[N] int<lower=1, upper=J> home, away;";
    expect(readData(teams, "home,away\nbath,York\nCork,bath\n").values).toEqual({
      N: [2],
      J: [3],
      home: [1, 2],
      away: [3, 1],
    });
    expect(
      readData("array[3] int<lower=0, upper=1> t;", '{"t": ["drug", "control", "drug"]}').values.t,
    ).toEqual([1, 0, 1]);
  });

  test("label the results, and the library diagnoses draws whose generated values are NaN", async () => {
    const model = `data { int N; int J; array[N] int<lower=1, upper=J> g; vector[N] y; }
      parameters { vector[J] a; } model { y ~ normal(a[g], 0.01); } generated quantities { real never; }`;
    const { summary, draws } = await sample({
      link: "walkers=4&warmup=100&steps=100",
      model,
      data: "g,y\nSouth,101.3\nNorth,5\n",
    });
    const [name, mean] = summaryColumns(summary.parameters);
    expect(summary.parameters.map(name.cell)).toEqual(["a[1] North", "a[2] South", "never"]);
    expect(mean.cell(summary.parameters[1])).toMatch(/^101\.(29|30)\d+$/);
    expect(diagnose(draws).parameters.map((each) => each.mean)).toEqual([
      expect.closeTo(5, 2),
      expect.closeTo(101.3, 2),
      null,
    ]);
  });
});
