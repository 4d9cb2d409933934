import { linkSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { afterAll, expect, test } from "vitest";
import { loadHdf5 } from "../../src/node/hdf5.ts";
import { readNote, writeNote } from "../../src/cli/resume-note.ts";
import { walkerlab } from "../support/command.js";
import { workbookOf } from "../support/tables.js";

const folder = mkdtempSync(join(tmpdir(), "walkerlab-"));
afterAll(() => rmSync(folder, { recursive: true }));
function file(name, content) {
  writeFileSync(join(folder, name), content);
  return join(folder, name);
}

const model = file(
  "m.stan",
  `data { int N; int J; array[N] int<lower=1, upper=J> g; vector[N] y; }
   parameters { vector[J] a; } model { y ~ normal(a[g], 1); }
   generated quantities { vector[N] log_lik = -0.5 * square(y - a[g]); }`,
);
const data = file(
  "d.xlsx",
  workbookOf({
    Data: [
      ["site", "y", "note"],
      ["South", 9, "x"],
      ["North", 2, "z"],
    ],
  }),
);

test("a workbook goes in, and NetCDF comes out, which diagnose reads as the run did", async () => {
  const out = join(folder, "draws.nc");
  // The link's quotes arrive as Windows' Command Prompt passes them on.
  const flags = ["--model", model, "--data", data, "--column", "g=site", "--out", out, "--json"];
  const { stdout, stderr } = walkerlab("run", "'walkers=4&ensembles=2&warmup=100&steps=300'", ...flags);
  expect(stderr).toMatch(
    /Read 2 rows: .*g \(2 values in 2 groups\) from column site; y from column y\. Not used: note\./,
  );
  const { parameters } = JSON.parse(stdout);
  const again = JSON.parse(walkerlab("diagnose", join(folder, "dr*.nc"), "--json").stdout).parameters;
  expect(again).toMatchObject(
    parameters.map(({ name, mean, rhat }) => ({
      name,
      mean: expect.closeTo(mean, 9),
      rhat: expect.closeTo(rhat, 9),
    })),
  );

  const root = new (await loadHdf5()).File(out, "r");
  expect(root.keys().sort()).toEqual([
    "constant_data",
    "log_likelihood",
    "observed_data",
    "posterior",
    "sample_stats",
  ]);
  expect(root.get("posterior/a").shape).toEqual([8, 300, 2]);
  expect(root.get("posterior/a_dim_0").value).toEqual(["North", "South"]);
  const [north, south] = root.get("posterior/a").slice([
    [7, 8],
    [299, 300],
  ]);
  const [first, last] = [0, 7].map(
    (c) =>
      root.get("sample_stats/lp").slice([
        [c, c + 1],
        [299, 300],
      ])[0],
  );
  const [north0, south0] = root.get("posterior/a").slice([
    [0, 1],
    [299, 300],
  ]);
  const density = (n, s) => -((n - 2) ** 2 + (s - 9) ** 2) / 2;
  expect(last - first).toBeCloseTo(density(north, south) - density(north0, south0), 9);
  root.close();
});

test("draws never replace an input, under any name", () => {
  const alias = join(folder, "alias.csv");
  linkSync(model, alias);
  const { status, stderr } = walkerlab(
    "run",
    "steps=5",
    "--model",
    model,
    "--data",
    data,
    "--column",
    "g=site",
    "--out",
    alias,
  );
  expect([status, stderr]).toEqual([2, expect.stringMatching(/written over .*m\.stan/)]);
  expect(readFileSync(model, "utf8")).toMatch(/^data/);
});

test("a note serves only the file that it was written beside", () => {
  const path = file("part.csv", "chain,draw,x\n1,1,0.5\n1,2,0");
  writeNote(path, { key: "run", bytes: 21, steps: 1 });
  expect(readNote(path, "run").steps).toBe(1);
  file("part.csv", "chain,draw,x\n1,1,0.7\n1,2,0.3\n");
  expect(() => readNote(path, "run")).toThrow(/has been changed or cut/);
  file("part.csv.resume", readFileSync(`${path}.resume`).subarray(1));
  expect(() => readNote(path, "run")).toThrow(/part\.csv\.resume is damaged/);
});

test("NetCDF marks each draw that diverged", () => {
  const out = join(folder, "funnel.nc");
  const link = "target=funnel&sampler=nuts&walkers=4&ensembles=2&warmup=60&steps=200";
  const { divergent } = JSON.parse(walkerlab("run", link, "--out", out, "--json").stdout).rejected;
  expect(divergent).toBeGreaterThan(0);
  expect(walkerlab("diagnose", out).stdout).toContain(`${divergent} of 1,600 trajectories diverged`);
});
