import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { afterAll, expect, test } from "vitest";
import { walkerlab } from "../support/command.js";
import { BIASED } from "../support/moves.js";
import { LONG } from "../support/tier.js";

const folder = mkdtempSync(join(tmpdir(), "walkerlab-"));
afterAll(() => rmSync(folder, { recursive: true }));

function file(name, content) {
  writeFileSync(join(folder, name), content);
  return join(folder, name);
}

test("a move from a file is checked in its model's dimension, and a bias still exits 0", () => {
  const model = file("three.stan", "parameters { vector[3] v; } model { v ~ std_normal(); }");
  const move = file("drift.stan", "y = x + [normal_rng(0, 1), normal_rng(0, 1), normal_rng(0.1, 1)]';");
  const { status, stdout } = walkerlab("check", "", "--move", move, "--model", model, "--json");
  expect(status).toBe(0);
  expect(JSON.parse(stdout)).toMatchObject({
    exact: false,
    message: expect.stringMatching(/in 3 dimensions.*mean of v\[3\] is .* too high/),
  });
});

test("a fault in a move names its line, and exits 2", () => {
  const { status, stderr } = walkerlab(
    "run",
    "",
    "--move",
    file("slip.stan", "y = x;\r\ny[1] += nromal_rng(0, 1);"),
  );
  expect([status, stderr]).toEqual([2, expect.stringMatching(/Line 2, column 9: .*normal_rng/)]);
});

test.runIf(LONG)("the text says how a move is biased, and draws it", () => {
  const { stdout } = walkerlab(
    "check",
    "",
    "--move",
    file("ula.stan", BIASED["a Langevin move with no ratio"]),
  );
  expect(stdout).toMatch(/ 0–10 +-\d+% +#+\|\n[^]*It is biased.*too narrow/);
});
