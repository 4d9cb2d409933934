import { expect, test } from "vitest";
import { InvarianceTest, logEValue, logMeanExp } from "../../src/diagnostics/invariance.ts";
import { hostRandom } from "../../src/kernel/index.ts";
import { tabulate, total } from "../../src/numerics/arrays.ts";
import { range } from "../support/statistics.js";

// Each law has two values and a mean of zero, so the e-value's mean is a finite sum.
test.each([
  [2, -2],
  [0.02, -2],
  [2, -0.1],
  [0.01, -0.01],
])("the e-value of draws from {%d, %d} has a mean of at most 1", (high, low) => {
  const n = 200;
  const p = -low / (high - low);
  const logChoose = (k) => total(k, (i) => Math.log((n - i) / (i + 1)));
  const mean = total(n + 1, (k) => {
    const logChance = logChoose(k) + k * Math.log(p) + (n - k) * Math.log(1 - p);
    return Math.exp(logChance + logEValue(range(n, (i) => (i < k ? high : low))));
  });
  expect(mean).toBeLessThanOrEqual(1);
  expect(mean).toBeGreaterThan(0.3);
});

test("a shift and a change of spread each show in their own polynomial, and fresh draws in none", () => {
  const random = hostRandom(1);
  const draws = (f = (x) => x) => tabulate(20_000, () => f(random.normal()));
  const compared = (f) => {
    const invariance = new InvarianceTest(draws(), draws(), 4, 1);
    invariance.look(draws(f));
    return invariance.comparison;
  };
  const found = (f) =>
    compared(f)
      .logEValues.slice(0, 2)
      .map((x) => x > Math.log(1000));
  expect(found((x) => x + 0.1)).toEqual([true, false]);
  expect(found((x) => 1.1 * x)).toEqual([false, true]);
  const { logEValues, movement } = compared();
  expect(logMeanExp(logEValues)).toBeLessThan(Math.log(1000));
  expect(movement).toBeCloseTo(1, 1);
});
