import { describe, expect, test } from "vitest";
import { hostFunction, hostRandom, local } from "../../src/kernel/index.ts";
import { linspace, total } from "../../src/numerics/arrays.ts";
import { offering, targetOf } from "../support/cases.js";
import { SIGMAS, largestGap, range, zScore } from "../support/statistics.js";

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
      const density = exact.marginal(i);
      const edges = linspace(from, to, 301);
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
  const variance = target.exact.sd(0) ** 2;
  const covariance = target.exact.covariance;
  expect((variance + covariance) / (variance - covariance)).toBeCloseTo(400, 6);
});

test.each([
  { sigma: 0.1, moments: [0.659, 0.9926] },
  { sigma: Math.SQRT1_2, moments: [0.4844, 0.7472] },
])("the two roots at σ = $sigma have the first two moments $moments", ({ sigma, moments }) => {
  const { mean, sd } = targetOf(`target=bimodal-1d&target.sigma=${sigma}`).exact;
  expect(largestGap([mean(0), sd(0) ** 2 + mean(0) ** 2], moments)).toBeLessThan(5e-5);
});

test("the elliptic posterior has the moments of Pavliotis et al. (2022)", () => {
  const { mean, sd, covariance } = targetOf("target=elliptic-2param").exact;
  expect(largestGap([mean(0), mean(1)], [-2.71385, 104.34576])).toBeLessThan(1e-5);
  expect(largestGap([sd(0) ** 2, covariance, sd(1) ** 2], [0.012911, 0.028824, 0.080781])).toBeLessThan(2e-6);
});

test("the stamps' density has a known ratio, whatever the labels", () => {
  const { logDensity } = targetOf("target=stamps");
  const at = hostFunction(9, 1, (x, out) => out.set(0, logDensity(x)));
  const [base] = at([7.1, 8, 10, 30, 15, 0.6, 0.2, 0.4, 0.2]);
  expect(at([7.2, 7.9, 9.9, 40, 20, 0.5, 0.25, 0.35, 0.1])[0] - base).toBeCloseTo(18.2233, 4);
  expect(at([9.9, 7.2, 7.9, 0.5, 40, 20, 0.4, 0.25, 0.1])[0] - base).toBeCloseTo(18.2233, 4);
});

test.each(offering("forward-map"))("the residuals of %s square to its density", (link) => {
  const { names, logDensity, residuals, start } = targetOf(link);
  const both = hostFunction(names.length, 2, (x, out) => {
    const r = local(residuals.count);
    residuals.write(x, r);
    out.set(0, r.squaredNorm().mul(-0.5));
    out.set(1, logDensity(x));
  });
  const [half, whole] = both(
    Array.from(start.offset(hostRandom(1)), (offset, i) => start.centre(i) + offset),
  );
  expect(half / whole).toBeCloseTo(1, 10);
});
