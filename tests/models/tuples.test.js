import { expect, test } from "vitest";
import { sample } from "../../src/index.ts";
import { compileStan } from "../../src/models/index.ts";

const model = `
  data { int N; array[N] tuple(int<lower=0>, tuple(vector[2], real)) rows; }
  parameters { array[N] tuple(real, simplex[2]) p; }
  transformed parameters { tuple(real, real) shifted = (p[1].1 + rows[2].2.1[2], rows[2].1); }
  model { for (n in 1:N) p[n].1 ~ normal(rows[n].2.2, 1); }
  generated quantities { tuple(int, row_vector[2]) g = (rows[1].1, rows[1].2.1'); }`;
const row = (count, vector, mean) => ({ 1: count, 2: { 1: vector, 2: mean } });
const rows = [row(3, [1, 2], -5), row(4, [6, 7], 5)];

test("tuples are read from Stan's JSON, and reported under Stan's names", async () => {
  const { summary } = await sample({ model, data: { rows }, preset: { steps: 300, warmup: 200 } });
  const columns = Object.fromEntries(summary.parameters.map((column) => [column.name, column]));
  expect(Object.keys(columns).join(" ")).toBe(
    "p[1].1 p[2].1 p[1].2[1] p[1].2[2] p[2].2[1] p[2].2[2] shifted.1 shifted.2 g.1 g.2[1] g.2[2]",
  );
  expect(["shifted.2", "g.1", "g.2[2]"].map((name) => columns[name].mean)).toEqual([4, 3, 2]);
  expect(Math.abs(columns["shifted.1"].mean - 2)).toBeLessThan(5 * columns["shifted.1"].mcse);
});

test.each([
  [[row(-1, [1, 2], 0)], /rows\[1\]\.1.*at least 0/],
  [[{ 1: 1 }], /no rows\[\]\.2\.1\. Write a tuple as an object/],
  [[row(1, [1, 2, 3], 0)], /declared array\[1\] vector\[2\]/],
])("the data %j are refused", (given, message) =>
  expect(() => compileStan(model, JSON.stringify({ rows: given }))).toThrow(message),
);
