import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { afterAll, expect, test } from "vitest";
import { walkerlab } from "../support/command.js";
import { meanDraws, Y } from "../support/log-lik.js";
import { range } from "../support/statistics.js";

const folder = mkdtempSync(join(tmpdir(), "walkerlab-"));
afterAll(() => rmSync(folder, { recursive: true }));
function file(name, content) {
  writeFileSync(join(folder, name), content);
  return join(folder, name);
}

/** Writes each chain as CmdStan would, and joins the paths with commas. */
function stanFiles(stem, { names, values }) {
  const header = ["lp__", ...names.map((name) => name.replace(/\[(\d+)\]/, ".$1"))];
  const rowsOf = (c) => values.map((row) => [0, ...row.subarray(c * names.length, (c + 1) * names.length)]);
  return range(4, (c) => file(`${stem}_${c}.csv`, `${[header, ...rowsOf(c)].join("\n")}\n`)).join(",");
}

test("compare ranks our NetCDF against CmdStan's chains, and warns of high Pareto k", () => {
  const model = file(
    "m.stan",
    `data { vector[8] y; } parameters { real mu; } model { y ~ normal(mu, 1); }
     generated quantities { vector[8] log_lik; for (n in 1:8) log_lik[n] = normal_lpdf(y[n] | mu, 1); }`,
  );
  const out = join(folder, "ours.nc");
  const flags = ["--model", model, "--data", file("d.json", JSON.stringify({ y: Y })), "--out", out];
  const { stdout } = walkerlab("run", "engine=cpu&walkers=4&ensembles=4&warmup=200&steps=400", ...flags);
  const narrow = stanFiles("narrow", meanDraws(Y, 0.2, { steps: 300 }));
  const { runs, warnings } = JSON.parse(walkerlab("compare", narrow, out, "--json").stdout);
  expect(runs).toMatchObject([
    { name: out, elpdDiff: 0, reliable: true },
    { name: narrow, reliable: false },
  ]);
  expect(stdout).toContain(`Leave-one-out elpd ${runs[0].elpd.toFixed(1)} ± ${runs[0].se.toFixed(1)},`);
  expect(warnings.at(-1).code).toBe("loo-unreliable");

  const refusal = walkerlab("compare", narrow, stanFiles("few", meanDraws(Y.slice(2), 1, { steps: 50 })));
  expect([refusal.status, refusal.stderr]).toEqual([2, expect.stringMatching(/has 8 points.* has 6\./)]);
});
