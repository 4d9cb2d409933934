import { describe, expect, test } from "vitest";
import { hostFunction, hostRandom } from "../../src/kernel/index.ts";
import { linspace, total } from "../../src/numerics/arrays.ts";
import { offering, targetOf } from "../support/cases.js";
import { SIGMAS, range, zScore } from "../support/statistics.js";

function drawsOf({ exact }, count = 20_000) {
  const random = hostRandom(11);
  return range(count, () => Array.from(exact.draw(random)));
}

describe.each(offering("exact-draws"))("%s", (link) => {
  const target = targetOf(link);
  const { exact, names } = target;
  const coordinates = [...new Set([0, 1, names.length >> 1, names.length - 1])].filter(
    (i) => i < names.length,
  );
  const draws = drawsOf(target);

  test("exact draws have the exact moments", () => {
    const deviation = (x, i) => x[i] - exact.mean(i);
    const scores = coordinates.flatMap((i) => [
      zScore(
        draws.map((x) => deviation(x, i)),
        0,
      ),
      zScore(
        draws.map((x) => deviation(x, i) ** 2),
        exact.sd(i) ** 2,
      ),
    ]);
    if (exact.covariance !== undefined && names.length > 1)
      scores.push(
        zScore(
          draws.map((x) => deviation(x, 0) * deviation(x, 1)),
          exact.covariance,
        ),
      );
    expect(Math.max(...scores)).toBeLessThan(SIGMAS);
  });

  // Integration by parts ties the draws to the kernel's density, which was written apart from them.
  test("exact draws satisfy Stein's identity for the density", () => {
    const gradient = hostFunction(names.length, names.length, (x, out) => target.logDensity(x, out));
    const slopes = draws.map(gradient);
    const scores = coordinates.flatMap((i) => [
      zScore(
        slopes.map((g) => g[i]),
        0,
      ),
      zScore(
        slopes.map((g, k) => g[i] * (draws[k][i] - exact.mean(i))),
        -1,
      ),
    ]);
    expect(Math.max(...scores)).toBeLessThan(SIGMAS);
  });

  test("each marginal gives an interval the mass that the draws give it", () => {
    for (const i of coordinates) {
      const [from, to] = [-0.4, 1.1].map((sds) => exact.mean(i) + sds * exact.sd(i));
      const [density, edges] = [exact.marginal(i), linspace(from, to, 301)];
      const mass = total(300, (k) => density((edges[k] + edges[k + 1]) / 2) * (edges[1] - from));
      expect(
        zScore(
          draws.map((x) => Number(x[i] > from && x[i] < to)),
          mass,
        ),
      ).toBeLessThan(SIGMAS);
    }
  });
});

test("the ring in 50 dimensions has E|x|² = 1.50396", () => {
  expect(50 * targetOf("target=ring&target.dim=50").exact.sd(0) ** 2).toBeCloseTo(1.50396, 5);
});

test.each([
  [1, 0.594],
  [0.5, 0.695],
])("Allen–Cahn with c = %d has E(∫u)² = %d", (c, expected) => {
  const integrals = drawsOf(targetOf(`target=allen-cahn&target.dim=128&target.c=${c}`)).map(
    (u) => total(127, (i) => u[i] + u[i + 1]) / 254,
  );
  expect(
    zScore(
      integrals.map((f) => f * f),
      expected,
    ),
  ).toBeLessThan(SIGMAS);
});

test("the Gaussian's condition number is the one asked for", () => {
  const target = targetOf("target=gaussian&target.dim=2&target.condition=400");
  const [variance, covariance] = [target.exact.sd(0) ** 2, target.exact.covariance];
  expect((variance + covariance) / (variance - covariance)).toBeCloseTo(400, 6);
});
