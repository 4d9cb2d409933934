import { spawnSync } from "node:child_process";
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { basename, dirname, join, resolve } from "node:path";
import { afterAll, expect, test } from "vitest";
import { summarise } from "../src/runtime/summary.ts";
import { finished, worstError } from "./support/engine.js";
import { SIGMAS } from "./support/statistics.js";

const folder = mkdtempSync(join(tmpdir(), "walkerlab-"));
afterAll(() => rmSync(folder, { recursive: true }));

// Each listing begins with the path at which it belongs, and its imports are resolved from there.
const listings = readFileSync("docs/extending.md", "utf8").matchAll(/```ts\n\/\/ (\S+)\n([^`][^]*?)\n```/g);
const files = Array.from(listings, ([, path, code]) => {
  const file = join(folder, basename(path));
  writeFileSync(
    file,
    code.replace(/from "(\..*)"/g, (_, to) => `from ${JSON.stringify(resolve(dirname(path), to))}`),
  );
  return file;
});

test("the manual's sampler and target pass the type checker", () => {
  const config = { extends: resolve("tsconfig.json"), compilerOptions: { types: [] }, include: [], files };
  writeFileSync(join(folder, "tsconfig.json"), JSON.stringify(config));
  const { status, stdout } = spawnSync("npx", ["tsc", "-p", folder], { encoding: "utf8" });
  expect({ files: files.length, status, stdout }).toEqual({ files: 2, status: 0, stdout: "" });
});

test("the manual's sampler draws from the manual's target", async () => {
  const [{ shuffle }, { logistic }] = await Promise.all(files.map((file) => import(file)));
  const registry = { samplers: [shuffle], targets: [logistic] };
  const summary = await finished("steps=3000", summarise, { registry });
  expect(summary.verdict).toBe("ok");
  expect(worstError(summary)).toBeLessThan(SIGMAS);
});
