import { describe, expect, test } from "vitest";
import { diagnosing, finish } from "../../src/diagnostics/diagnose.ts";
import { mean } from "../../src/numerics/arrays.ts";
import { finished } from "../support/engine.js";
import { LONG } from "../support/tier.js";
import { diagnosticInput } from "../../src/runtime/summary.ts";

const SEEDS = 200;

const CASES = [
  {
    target: "target=gaussian&target.condition=100",
    steps: { stretch: 4000, side: 3000, "hamiltonian-walk": 400, auto: 300 },
  },
  {
    target: "target=rosenbrock&target.a=0.5&target.b=0.5&target.scale=1",
    steps: { stretch: 6000, side: 5000, "hamiltonian-walk": 600, auto: 600 },
  },
];

describe.each(LONG ? CASES : CASES.slice(1))("$target", ({ target, steps }) => {
  test.each(LONG ? Object.keys(steps) : ["auto"])(
    "mean ± 1.96 MCSE covers the truth in 90 to 99 in 100 ok runs of %s",
    async (sampler) => {
      const covered = [];
      for (let seed = 0; seed < SEEDS; seed++) {
        const link = `${target}&sampler=${sampler}&walkers=16&warmup=300&steps=${steps[sampler]}&thin=${steps[sampler] < 1000 ? 2 : 20}&seed=${seed}`;
        // The exact answer is withheld from the verdict, which must not select on it.
        const [{ verdict, parameters }, exact] = await finished(link, (run) => [
          finish(diagnosing({ ...diagnosticInput(run), exact: undefined }, Infinity)),
          run.target.exact,
        ]);
        if (verdict === "ok")
          covered.push(parameters.map((p, j) => Number(Math.abs(p.mean - exact.mean(j)) <= 1.96 * p.mcse)));
      }
      expect(covered.length).toBeGreaterThanOrEqual(0.9 * SEEDS);
      expect(mean(covered.flat())).toBeGreaterThanOrEqual(0.9);
      expect(mean(covered.flat())).toBeLessThanOrEqual(0.99);
    },
  );
});
