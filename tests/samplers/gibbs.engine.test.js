import { expect, test } from "vitest";
import { hostFunction, vector } from "../../src/kernel/index.ts";
import { mean, total, variance } from "../../src/numerics/arrays.ts";
import { presetOf } from "../../src/config/all-entries.ts";
import { summarise } from "../../src/runtime/summary.ts";
import { chaos, hermite, multiIndices } from "../../src/samplers/gibbs/chaos.ts";
import { gibbsGpc } from "../../src/samplers/gibbs/surrogate.ts";
import { EPSILON, finished, lastStep } from "../support/engine.js";
import { columnAt, onInverseProblem } from "../support/inverse-target.js";
import { largestGap, range, SIGMAS, zScore } from "../support/statistics.js";
import { declareStats } from "../../src/samplers/core/stats.ts";

/** Its posterior has mean 0.8 and variance 0.2. */
const LINE = onInverseProblem(1, 1, (z) => z.map((x) => x.sub(1).mul(2)));
const ends = (sampler) =>
  finished(
    `sampler=${sampler}&walkers=256&warmup=40&steps=20`,
    (run) => ({ values: columnAt(run.draws(), -1), ...summarise(run) }),
    LINE,
  );

test.each(["gibbs-pcn&sampler.rule=paper", "gibbs-multi-try", "gibbs-delayed"])(
  "%s finds the posterior",
  async (sampler) => {
    const { values } = await ends(sampler);
    expect(zScore(values, 0.8)).toBeLessThan(SIGMAS);
    expect(
      zScore(
        values.map((x) => (x - 0.8) ** 2),
        0.2,
      ),
    ).toBeLessThan(SIGMAS);
  },
);

test.each(["gibbs-multi-candidate", "gibbs-gpc"])(
  "%s collapses on the best fit, and says that it is biased",
  async (sampler) => {
    const { values, warnings } = await ends(`${sampler}&sampler.rule=paper`);
    expect(mean(values)).toBeCloseTo(1, 1);
    expect(variance(values)).toBeLessThan(0.01);
    expect(warnings.map(({ code }) => code)).toContain("biased");
  },
);

const BENT = onInverseProblem(2, 1, (z) => vector(1, () => z.at(0).mul(z.at(0).add(z.at(1)))));

test("solving every candidate is the best of many, and one candidate is plain Gibbs", async () => {
  // Where the misfit is flat, candidates tie, and float32 would choose among them by its round-off.
  const sloped = onInverseProblem(2, 2, (z) => z.map((x) => x.add(z.at(0)).sub(1).mul(3)));
  const run = (sampler) =>
    finished(`sampler=${sampler}&sampler.beta=0.5&walkers=16&warmup=10&steps=5`, lastStep, sloped);
  const gap = async (a, b) => largestGap(await run(a), await run(b));
  expect(
    await gap(
      "gibbs-gpc&sampler.candidates=5&sampler.solved=5",
      "gibbs-multi-candidate&sampler.candidates=5",
    ),
  ).toBeLessThan(100 * EPSILON);
  expect(await gap("gibbs-gpc&sampler.candidates=1", "gibbs-pcn")).toBeLessThan(100 * EPSILON);
});

test("the polynomials are orthonormal", () => {
  const at = hostFunction(1, 6, (x, out) => hermite(x.at(0), 5).forEach((value, k) => out.set(k, value)));
  // The trapezoid rule is exact to round-off under a Gaussian.
  const nodes = range(101, (k) => (k - 50) / 4).map((x) => ({
    values: at([x]),
    weight: Math.exp((-x * x) / 2) / Math.sqrt(32 * Math.PI),
  }));
  const gram = range(36, (k) =>
    total(101, (n) => nodes[n].weight * nodes[n].values[k % 6] * nodes[n].values[Math.floor(k / 6)]),
  );
  expect(
    largestGap(
      gram,
      range(36, (k) => Number(k % 7 === 0)),
    ),
  ).toBeLessThan(1e-12);
});

test("x₁² + x₁x₂ has the coefficients 1, √2 and 1", async () => {
  const fitting = {
    ...gibbsGpc,
    build(_, context) {
      const { passes, coefficients } = chaos(context, 2, 64, "prior");
      const stats = declareStats(context, { coefficients: 18 }, () => ({}));
      return {
        passes: [
          ...passes,
          {
            kernel: context.kernels.perEnsemble("show", (e) =>
              stats.of(e).coefficients.assign(coefficients(e)),
            ),
          },
        ],
        stats,
      };
    },
  };
  const [{ coefficients }] = await finished("walkers=8&warmup=10&steps=1", (run) => run.record.stats, {
    registry: { ...BENT.registry, samplers: [fitting] },
  });
  const expected = multiIndices(2, 2).map((index) => ({ "0,0": 1, "2,0": Math.SQRT2, "1,1": 1 })[index] ?? 0);
  expect(
    largestGap(
      expected,
      coefficients.filter((_, k) => k % 3 === 0),
    ),
  ).toBeLessThan(1e-4);
});

test("a surrogate with too many terms is refused", () => {
  expect(() => presetOf("target=groundwater&sampler=gibbs-gpc&sampler.order=3")).toThrow(
    /176,851 terms.*Lower the degree/,
  );
});
