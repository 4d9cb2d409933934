import { execFileSync, spawn, spawnSync } from "node:child_process";
import { once } from "node:events";
import { existsSync, mkdtempSync, readFileSync, rmSync, statSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { afterAll, expect, test } from "vitest";
import { COMMAND, walkerlab } from "../support/command.js";

const folder = mkdtempSync(join(tmpdir(), "walkerlab-"));
afterAll(() => rmSync(folder, { recursive: true }));
const rowsOf = (name) =>
  readFileSync(join(folder, name), "utf8")
    .split("\n")
    .filter((line) => /^\d/.test(line));
const diagnosed = (...names) =>
  JSON.parse(walkerlab("diagnose", ...names.map((name) => join(folder, name)), "--json").stdout);

test.runIf(spawnSync("parallel", ["--version"]).status === 0)(
  "ensembles that GNU parallel computes apart are those of the whole run",
  () => {
    const link = "target=ring&sampler.temperatures=2&walkers=6&ensembles=3&warmup=60&steps=100";
    walkerlab("run", link, "--out", join(folder, "whole.csv"));
    execFileSync("parallel", [
      "-q",
      process.execPath,
      COMMAND,
      "run",
      link,
      "--ensemble",
      "{}",
      "--out",
      join(folder, "part{}.csv"),
      ":::",
      "1",
      "2",
      "3",
    ]);
    const parts = ["part1.csv", "part2.csv", "part3.csv"];
    expect(parts.flatMap(rowsOf).sort()).toEqual(rowsOf("whole.csv").sort());
    expect(diagnosed(...parts)).toEqual(diagnosed("whole.csv"));
    expect(walkerlab("run", link, "--ensemble", "4")).toMatchObject({
      status: 2,
      stderr: expect.stringMatching(/from 1 to 3/),
    });
  },
);

test("an interrupted run leaves a readable file, and resumes to the same draws and summary", async () => {
  const link = "target=groundwater&target.modes=2&sampler=pcn&walkers=2&warmup=50&steps=4000&thin=20";
  const path = join(folder, "cut.csv");
  const summaryOf = (...flags) => ({
    ...JSON.parse(walkerlab("run", link, "--json", "--out", ...flags).stdout),
    seconds: 0,
  });
  const child = spawn(process.execPath, [COMMAND, "run", link, "--out", path]);
  await expect
    .poll(() => statSync(path, { throwIfNoEntry: false })?.size ?? 0, { timeout: 60_000, interval: 10 })
    .toBeGreaterThan(40_000);
  child.kill("SIGTERM");
  expect(await once(child, "exit")).toEqual([143, null]);
  expect(rowsOf("cut.csv").length).toBeLessThan(1600);
  expect(diagnosed("cut.csv").parameters).toHaveLength(4);
  expect(walkerlab("run", `${link}&seed=2`, "--out", path, "--resume").stderr).toMatch(/of another link/);

  expect(summaryOf(path, "--resume")).toEqual(summaryOf(join(folder, "uncut.csv")));
  expect(readFileSync(path, "utf8")).toBe(readFileSync(join(folder, "uncut.csv"), "utf8"));
  expect(existsSync(`${path}.resume`)).toBe(false);
});

test("a second worker changes no draw", () => {
  const link = "target=funnel&walkers=12&ensembles=3&warmup=50&steps=100";
  const [alone, helped] = ["1", "2"].map((workers) => {
    const { stdout, stderr } = walkerlab(
      "run",
      link,
      "--json",
      "--workers",
      workers,
      "--out",
      join(folder, "threads.csv"),
    );
    return { stderr, parameters: JSON.parse(stdout).parameters, rows: rowsOf("threads.csv").join() };
  });
  expect([alone, helped].map(({ stderr }) => stderr.includes("Using 2 threads"))).toEqual([false, true]);
  expect(helped.parameters).toEqual(alone.parameters);
  expect(helped.rows === alone.rows).toBe(true);
  expect(walkerlab("run", link, "--workers", "0")).toMatchObject({
    status: 2,
    stderr: expect.stringMatching(/from 1 to 64/),
  });
});
