import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import Papa from "papaparse";
import { describe, expect, test } from "vitest";
import { diagnose } from "../../src/index.ts";
import { hostRandom } from "../../src/kernel/index.ts";
import { argsort } from "../../src/numerics/argsort.ts";
import { diagnoseFiles } from "../../src/io/chains.ts";
import { range } from "../support/statistics.js";

/**
 * These are reference chains, with what R's posterior package and emcee make of them. They are not part of this
 * repository.
 */
const FOLDER = join(process.env.WALKERLAB_DATA ?? "../shared/data", "diagnostics");

test.skipIf(!existsSync(FOLDER))("R-hat is within 1e-4 of posterior's, and ESS, MCSE and τ within 1%", () => {
  const { parameters } = diagnoseFiles([
    { name: "chains.csv", bytes: readFileSync(join(FOLDER, "chains.csv")) },
  ]);
  const { data } = Papa.parse(readFileSync(join(FOLDER, "expected.csv"), "utf8").trim(), {
    header: true,
    dynamicTyping: true,
  });
  expect(parameters.map(({ name }) => name)).toEqual(data.map(({ parameter }) => parameter));
  data.forEach((expected, j) => {
    expect(Math.abs(parameters[j].rhat - expected.rhat)).toBeLessThan(1e-4);
    for (const [ours, theirs] of Object.entries({
      mean: "mean",
      sd: "sd",
      ess: "ess_bulk",
      essTail: "ess_tail",
      mcse: "mcse_mean",
      tau: "tau",
    })) {
      expect(Math.abs(parameters[j][ours] / expected[theirs] - 1)).toBeLessThan(0.01);
    }
  });
});

/** These are unit-variance AR(1) chains, whose τ is (1 + ρ)/(1 − ρ). */
function autoregressive(chains, steps, rho) {
  const random = hostRandom(1);
  let state = range(chains, () => random.normal());
  return range(steps, () => (state = state.map((x) => rho * x + Math.sqrt(1 - rho * rho) * random.normal())));
}

// With 160,000 draws, τ = 9 is estimated to 3.4% (Sokal 1997).
describe("on AR(1) chains", () => {
  const shape = { names: ["x"], ensembles: 4, thin: 1 };
  const expectNear = (value, expected) => expect(Math.abs(value / expected - 1)).toBeLessThan(0.14);

  test("τ, ESS and MCSE are those of theory", () => {
    const {
      parameters: [x],
      verdict,
    } = diagnose({ ...shape, walkers: 1, interacting: false, values: autoregressive(4, 40_000, 0.8) });
    expectNear(x.tau, 9);
    expectNear(x.ess, 160_000 / 9);
    expectNear(x.mcse, Math.sqrt(9 / 160_000));
    expect(verdict).toBe("ok");
  });

  test("walkers that copy each other add nothing to an ensemble's ESS", () => {
    const values = autoregressive(4, 40_000, 0.8).map((row) => row.flatMap((x) => [x, x, x]));
    expectNear(diagnose({ ...shape, walkers: 3, interacting: true, values }).parameters[0].ess, 160_000 / 9);
  });
});

test("argsort orders any doubles", () => {
  const random = hostRandom(2);
  const values = Float64Array.from([
    0,
    1e-310,
    -1e300,
    1 + 2 ** -52,
    1,
    1,
    -1 - 2 ** -52,
    -1,
    ...range(5000, () => random.normal() ** 5),
  ]);
  expect(Array.from(argsort(values), (i) => values[i])).toEqual(Array.from(values.toSorted()));
});
