import { resolve } from "node:path";
import { expect, test } from "vitest";
import { violation } from "../scripts/lint-layers.js";

test.each([
  ["src/samplers/core/walker.ts", "../../runtime/run.ts", /may not import/],
  ["src/ui/App.tsx", "../runtime/run.ts", /only through api/],
  ["src/cli/run.ts", "../ui/App.tsx", /only through api/],
  ["src/extras/new.ts", "../kernel/index.ts", /not a layer/],
])("%s may not import %s", (file, specifier, message) => {
  expect(violation(resolve(file), specifier)).toMatch(message);
});

test.each([
  ["src/runtime/run.ts", "../samplers/core/walker.ts"],
  ["src/ui/App.tsx", "../api/runs.ts"],
  ["tests/ui/lab.test.js", "../../src/lab/solve.ts"],
])("%s may import %s", (file, specifier) => {
  expect(violation(resolve(file), specifier)).toBeUndefined();
});
