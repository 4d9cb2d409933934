import { mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { afterAll, expect, test } from "vitest";
import { formatProject } from "../../src/io/project.ts";
import { parseLink } from "../../src/config/link.ts";
import { walkerlab } from "../support/command.js";

const folder = mkdtempSync(join(tmpdir(), "walkerlab-"));
afterAll(() => rmSync(folder, { recursive: true }));

function file(name, content) {
  writeFileSync(join(folder, name), content);
  return join(folder, name);
}

const PROGRAM = `data { int N; vector[N] y; } parameters { real m; }
transformed parameters { matrix[1, 2] twice = [[m, 2 * m]]; }
model { y ~ normal(m, 1); }`;
const model = file("mean.stan", Buffer.from(`\ufeff${PROGRAM.replaceAll("\n", "\r\n")}`, "utf16le"));
const BRIEF = "walkers=8&warmup=100&steps=400";
const parametersOf = (...args) => JSON.parse(walkerlab(...args, "--json").stdout).parameters;

test("a model and its data run, and the link, a project and the draws all repeat the result", () => {
  const out = join(folder, "draws.csv");
  const { stdout } = walkerlab(
    "run",
    BRIEF,
    "--model",
    model,
    "--data",
    file("y.csv", "Y\n1\n2\n3\n6\n"),
    "--json",
    "--out",
    out,
  );
  const { link, parameters } = JSON.parse(stdout);
  expect(parameters.map(({ name }) => name)).toEqual(["m", "twice[1,1]", "twice[1,2]"]);
  expect(Math.abs(parameters[2].mean - 6)).toBeLessThan(4.7 * parameters[2].mcse);
  expect(parametersOf("run", link)).toEqual(parameters);
  expect(parametersOf("run", "", "--model", file("project.json", formatProject(parseLink(link))))).toEqual(
    parameters,
  );
  expect(readFileSync(out, "utf8")).toMatch(/^chain,draw,m,"twice\[1,1\]"/);
  expect(parametersOf("diagnose", out)[2].mean).toBeCloseTo(parameters[2].mean, 9);
});

test.each([
  [["--model", file("bad.stan", "parameters { real x }")], /Line 1, column 19: A semicolon is missing/],
  [["--model", model, "--data", file("gap.csv", "y,z\n1,1\n,2\n")], /row 2 \(line 3\), column "y"/],
  [["--model", join(folder, "absent.stan")], /absent.stan/],
])("bad input %# exits 2 and names its cause", (flags, message) => {
  const { status, stderr } = walkerlab("run", BRIEF, ...flags);
  expect([status, stderr]).toEqual([2, expect.stringMatching(message)]);
});

test("evaluate gives the density at the points of a file", () => {
  const args = ["evaluate", "", "--model", model, "--data", file("y.csv", "Y\n1\n2\n3\n6\n")];
  const at = ["--at", file("points.csv", "m\n3\n1\n")];
  const [peak, other] = JSON.parse(walkerlab(...args, ...at, "--json").stdout);
  expect(peak.logDensity - other.logDensity).toBeCloseTo(8, 12);
  expect(other).toMatchObject({ gradient: [8], prediction: null });
  expect(walkerlab(...args, ...at).stdout).toMatch(/log density +gradient/);
  expect(walkerlab(...args)).toMatchObject({ status: 2, stderr: expect.stringMatching(/--at FILE/) });
});
