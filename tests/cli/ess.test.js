import { mkdtempSync, readFileSync, readdirSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { unzipSync } from "fflate";
import { afterAll, expect, test } from "vitest";
import { walkerlab } from "../support/command.js";

const folder = mkdtempSync(join(tmpdir(), "walkerlab-"));
afterAll(() => rmSync(folder, { recursive: true }));

const LINK = "target=gaussian&target.dim=2&sampler=side&walkers=16&warmup=100";
const run = (link, ...flags) => JSON.parse(walkerlab("run", link, "--json", ...flags).stdout);

test("a run with ess writes the draws of a run of that length, with any number of workers", () => {
  const [goal, fixed, text] = ["goal.npz", "fixed.npz", "goal.csv"].map((name) => join(folder, name));
  const { steps, parameters } = run(`${LINK}&ess=3000`, "--workers", "1", "--out", goal);
  run(`${LINK}&steps=${steps}`, "--workers", "1", "--out", fixed);
  const chainOf = (path) => Buffer.from(unzipSync(readFileSync(path))["chain.npy"]);
  expect(chainOf(goal).equals(chainOf(fixed))).toBe(true);
  expect(run(`${LINK}&ess=3000`, "--workers", "2", "--out", text)).toMatchObject({ steps, parameters });
  expect(readFileSync(text, "utf8").match(/^\d/gm)).toHaveLength(64 * steps);
  expect(readdirSync(folder)).toHaveLength(3);
});

test("one ensemble cannot be run towards an ess", () => {
  const { status, stderr } = walkerlab("run", `${LINK}&ess=400`, "--ensemble", "1");
  expect(status).toBe(2);
  expect(stderr).toMatch(/cannot go with --ensemble/);
});
