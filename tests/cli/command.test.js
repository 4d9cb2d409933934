import { execFileSync } from "node:child_process";
import { existsSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { afterAll, expect, test } from "vitest";
import { findPython } from "../../scripts/python.js";
import { COMMAND, walkerlab } from "../support/command.js";

const folder = mkdtempSync(join(tmpdir(), "walkerlab-"));
afterAll(() => rmSync(folder, { recursive: true }));

const LINK = "#target=gaussian&sampler=side&walkers=8&warmup=50&steps=3000&thin=2";
const json = (...args) => JSON.parse(walkerlab(...args, "--json").stdout);

test.skipIf(process.platform === "win32")("the command runs by itself, as it is built", () => {
  expect(execFileSync(COMMAND, ["list"], { encoding: "utf8" })).toContain("stretch");
});

test("list describes every entry", () => {
  const { samplers, targets, solvers } = json("list");
  expect(samplers.find(({ id }) => id === "hmc")).toMatchObject({
    needs: ["gradient"],
    exact: true,
    parameters: [{ name: "step" }, { name: "leapfrog" }],
  });
  for (const { references } of [...samplers, ...targets, ...solvers]) {
    expect(references[0]).toEqual({
      authors: expect.any(String),
      title: expect.any(String),
      year: expect.any(Number),
    });
  }
  expect(walkerlab("list").stdout).toMatch(/groundwater +Groundwater flow/);
});

test("run takes a whole URL, and exits 0 with warnings", () => {
  const { status, stdout } = walkerlab(
    "run",
    "http://localhost:4173/#target=rosenbrock&sampler=stretch&walkers=16&steps=100",
  );
  expect(status).toBe(0);
  expect(stdout).toMatch(/Too short/);
});

test("the CSV holds every draw and its link, and diagnose agrees with run", () => {
  const path = join(folder, "draws.csv");
  const summary = json("run", LINK, "--out", path);
  const [header, comment, ...rows] = readFileSync(path, "utf8").trim().split("\n");
  expect(header).toBe("chain,draw,x1,x2,ensemble");
  expect(comment).toBe(`# walkerlab run '${summary.link}'`);
  expect(rows).toHaveLength(32 * 1500);
  const { parameters, verdict } = json("diagnose", path);
  expect(verdict).toBe(summary.verdict);
  for (const key of ["mean", "sd", "mcse", "ess", "essTail", "tau", "rhat"])
    expect(parameters[1][key]).toBeCloseTo(summary.parameters[1][key], 6);
});

test("independent chains have no ensemble column", () => {
  const path = join(folder, "chains.csv");
  walkerlab("run", "sampler=mala&walkers=2&steps=5", "--out", path);
  expect(readFileSync(path, "utf8")).toMatch(/^chain,draw,x,y\n/);
});

const python = findPython();

test.skipIf(!python)("NumPy loads the NPZ, and emcee finds the same autocorrelation time in it", () => {
  const path = join(folder, "draws.npz");
  const summary = json("run", LINK, "--out", path);
  const script = `
import emcee, json, numpy, sys
f = numpy.load(sys.argv[1])
tau = emcee.autocorr.integrated_time(f["chain"], quiet=True) * f["thin"]
print(json.dumps([f["chain"].shape, f["names"].tolist(), str(f["link"]), int(f["ensemble"][-1]), tau.tolist()]))`;
  const [shape, names, link, lastEnsemble, tau] = JSON.parse(execFileSync(python, ["-c", script, path]));
  expect([shape, names, link, lastEnsemble]).toEqual([[1500, 32, 2], ["x1", "x2"], summary.link, 4]);
  tau.forEach((value, j) => expect(value).toBeCloseTo(summary.parameters[j].tau, 6));
});

test("bad input leaves an existing output file alone, and makes no new one", () => {
  const old = join(folder, "old.csv");
  const fresh = join(folder, "fresh.csv");
  writeFileSync(old, "precious");
  for (const path of [old, fresh])
    expect(walkerlab("run", "sampler=stretch&spread=0", "--out", path).status).toBe(2);
  expect(readFileSync(old, "utf8")).toBe("precious");
  expect(existsSync(fresh)).toBe(false);
});

test("reproduce lists its experiments", () => {
  expect(json("reproduce").map(({ name }) => name)).toEqual(
    expect.arrayContaining(["acceptance", "scaling"]),
  );
});

test.each([
  [["run", "sampler=strech"], /Did you mean stretch/],
  [["run"], /argument is missing/],
  [["run", "steps=5", "--out"], /--out takes a value/],
  [["run", "steps=5", "--out", join(folder, "none", "a.csv")], /no such file or folder/],
  [["run", "steps=5&sampler2=side", "--out", join(folder, "a.csv")], /race/],
  [["run", "steps=1000000000", "--out", join(folder, "a.npz")], /4 GiB/],
  [["list", "--jsn"], /no option "--jsn"/],
  [["lst"], /nearest is list/],
  [["diagnose", folder], /it is a folder/],
  [["reproduce", "scalling"], /nearest is scaling/],
  [["--port", "high"], /--port must be a whole number/],
])("%j exits 2 with its cause", (args, message) => {
  const { status, stdout, stderr } = walkerlab(...args);
  expect(stderr).toMatch(message);
  expect([status, stdout]).toEqual([2, ""]);
});
