import { max, mean } from "d3-array";
import { expect, test } from "vitest";
import { sample } from "../../src/index.ts";
import { hostRandom } from "../../src/kernel/index.ts";
import { findStart } from "../../src/models/start/index.ts";
import { pointOf } from "../../src/models/start/host-density.ts";
import { SIGMAS, range } from "../support/statistics.js";
import { LONG } from "../support/tier.js";

/** Makes independent normals with these standard deviations, and counts their evaluations. */
function normals(sds) {
  const density = {
    calls: 0,
    names: sds.map((_, i) => `x[${i + 1}]`),
    work: 1e9,
    logarithmic: sds.map(() => false),
    seedPoints: [],
    at(x) {
      density.calls++;
      const gradient = x.map((value, i) => -value / sds[i] ** 2);
      return pointOf(
        x,
        x.reduce((total, value, i) => total + (value * gradient[i]) / 2, 0),
        gradient,
      );
    },
  };
  return density;
}

test("the start in 2,000 dimensions finds units from 1e-3 to 1e3 without a visit to each", () => {
  const sds = range(2000, (i) => 10 ** ((i % 3) * 3 - 3));
  const density = normals(sds);
  const start = findStart(density, 1);
  expect(density.calls).toBeLessThan(2000);
  const squares = Array.from(start.draw(hostRandom(1)), (x, i) => (x / sds[i]) ** 2);
  expect(Math.abs(mean(squares) - 1)).toBeLessThan(SIGMAS * Math.sqrt(2 / 2000));
  expect(start.improper).toBeUndefined();
});

test("one flat element among many is found improper", () => {
  expect(findStart(normals(range(500, (i) => (i === 321 ? Infinity : 1))), 1).improper).toContain("x[322]");
});

test("thousands of parameters have their conjugate posterior, under the verdict ok", async () => {
  const y = range(LONG ? 50_000 : 2100, (i) => Math.sin(i));
  const { summary } = await sample({
    model:
      "data { int N; vector[N] y; } parameters { vector[N] z; } model { z ~ std_normal(); y ~ normal(z, 1); }",
    data: { y },
    link: `engine=cpu&${LONG ? "" : "walkers=4&warmup=100&steps=250"}`,
  });
  // The largest of 50,000 normal errors passes 6 once in ten thousand runs.
  expect(max(summary.parameters, (p, i) => Math.abs(p.mean - y[i] / 2) / p.mcse)).toBeLessThan(6);
  expect(mean(summary.parameters, ({ sd }) => sd)).toBeCloseTo(Math.SQRT1_2, 2);
  expect(summary.verdict).toBe("ok");
});

test("values too many to store keep their moments, and the small variables after them keep everything", async () => {
  const n = LONG ? 1_000_000 : 17_000;
  const { summary, draws } = await sample({
    model: `parameters { real a; } model { a ~ std_normal(); }
      generated quantities { vector[${n}] line = a + linspaced_vector(${n}, 1, ${n}); real twice = 2 * a; }`,
    link: "engine=cpu&walkers=4&ensembles=2&warmup=50&steps=64",
  });
  const [a, last, twice] = [0, n, n + 1].map((j) => summary.parameters[j]);
  expect(last).toMatchObject({ name: `line[${n}]`, q50: null, rhat: null });
  expect(last.mean).toBeCloseTo(a.mean + n, 6);
  expect(last.sd).toBeCloseTo(a.sd, 6);
  expect(last.mcse).toBeGreaterThan(0);
  expect(twice.q95).toBeCloseTo(2 * a.q95, 12);
  expect(draws.names.at(-1)).toBe("twice");
  expect(draws.values[5][draws.names.length - 1]).toBe(2 * draws.values[5][0]);
  expect(summary.warnings.at(-1)).toMatchObject({
    code: "not-stored",
    message: expect.stringContaining("line"),
  });
});
