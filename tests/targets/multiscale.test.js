import { inverse, Matrix } from "ml-matrix";
import { expect, test } from "vitest";
import { hostFunction } from "../../src/kernel/index.ts";
import { total } from "../../src/numerics/arrays.ts";
import { gridOf } from "../../src/pde/multiscale/core/grid.ts";
import { meanders } from "../../src/pde/multiscale/media.ts";
import { fineCompressible, reservoirOf } from "../../src/pde/multiscale/spectral/compressible.ts";
import { caseOf } from "../../src/lab/cases/case.ts";
import { presetOf } from "../../src/config/all-entries.ts";
import { summarise } from "../../src/runtime/summary.ts";
import { targets } from "../../src/targets/index.ts";
import { targetOf } from "../support/cases.js";
import { finished } from "../support/engine.js";
import { SIGMAS, largestGap, range } from "../support/statistics.js";
import { LONG } from "../support/tier.js";

const LEVELLED = targets.filter(({ offers }) => offers.includes("coarse-levels"));

/** Gives the readings of the fine model, and then of each coarse one. */
function modelsOf(link) {
  const {
    names,
    residuals,
    structure: {
      hierarchy: { coarse, data },
    },
  } = targetOf(link);
  return [residuals, ...coarse].map(({ write }) => {
    const solve = hostFunction(names.length, residuals.count, write);
    return (z) =>
      data.values.map(
        (
          (found) => (value, k) =>
            value + data.noise[k] * found[k]
        )(solve(z)),
      );
  });
}

test.each(LEVELLED)("every coarse model of $id opens in the solver lab", ({ id, params, lab }) => {
  for (const coarse of params.coarse.options)
    expect(caseOf(lab(presetOf({ target: id, "target.coarse": coarse }).target.params))).toHaveProperty(
      "solver",
    );
});

const FIRST_OR_ALL = LEVELLED.flatMap(({ id, params }) =>
  params.coarse.options.slice(0, LONG ? -1 : 1).map((coarse) => [id, coarse]),
);

test.each(FIRST_OR_ALL)("on %s, %s responds to the unknown as the fine model does", (id, coarse) => {
  const [fine, ...rest] = modelsOf(`target=${id}&target.coarse=${coarse}`);
  const { length } = presetOf({ target: id }).target.names;
  const change = (model) =>
    model(range(length, (j) => 0.3 * Math.cos(j))).map(
      (
        (base) => (value, k) =>
          value - base[k]
      )(model(new Float64Array(length))),
    );
  const a = change(fine);
  const b = change(rest.at(-1));
  const dot = (x, y) => total(x.length, (k) => x[k] * y[k]);
  expect(dot(a, b) / Math.sqrt(dot(a, a) * dot(b, b))).toBeGreaterThan(0.7);
});

test("with k = 1 the pressure at the centre is 0.5737, and GMsFEM's levels draw nearer to it", () => {
  const [fine, ...levels] = modelsOf("target=darcy-gmsfem&target.coarse=gmsfem-1,gmsfem-2,gmsfem-4").map(
    (model) => model([]),
  );
  expect(Math.abs(fine[4] - 0.573671)).toBeLessThan(0.1 / 24 ** 2);
  expect(largestGap(levels[2], fine)).toBeLessThan(largestGap(levels[0], fine));
});

test("the wells' linear equation gives the pressures of Newton's method", () => {
  const [fine] = modelsOf("target=compressible-wells");
  const states = [...fineCompressible(reservoirOf(gridOf(32, 4), meanders(32, 100), "wells"))];
  const expected = [1, 3, 10].flatMap((week) =>
    range(9, (k) => (states[week][16 * (33 * Math.floor(k / 3) + (k % 3))] - 1.6e6) / 1e6),
  );
  expect(largestGap(fine([]), expected)).toBeLessThan(1e-8);
});

test("every mixed model keeps the water of a sealed square", () => {
  const blocks = range(16, (k) => `${((k % 4) + 0.5) / 4},${((k >> 2) + 0.5) / 4}`).join(";");
  for (const model of modelsOf(`target=well-test&target.coarse=sweeps-0,cem-3&target.sensors=${blocks}`)) {
    const last = model(range(9, Math.sin)).slice(-16);
    expect(Math.abs(total(16, (k) => last[k]) / last[0])).toBeLessThan(1e-9);
    expect(last[0]).toBeGreaterThan(0);
  }
});

test("a tremor is heard first by the nearest receiver", () => {
  for (const model of modelsOf("target=event-location&target.sensors=0.3,0.9;0.7,0.9")) {
    const traces = model([-1, 0.8, 0]).map(Math.abs);
    const [near, far] = [0, 24].map((first) =>
      traces.subarray(first, first + 24).findIndex((value) => value > Math.max(...traces) / 10),
    );
    expect(far).toBeGreaterThan(near);
  }
});

test("screened chains find the heaters' Gaussian posterior", async () => {
  const link = "target=heat-sources&target.blocks=4&target.ratio=4&target.noise=0.3&target.distort=0.1";
  const { residuals } = targetOf(link);
  const solve = hostFunction(16, residuals.count, residuals.write);
  const rest = solve(new Float64Array(16));
  const jacobian = new Matrix(
    range(16, (j) => solve(range(16, (i) => Number(i === j))).map((value, k) => value - rest[k])),
  );
  const covariance = inverse(jacobian.mmul(jacobian.transpose()));
  const centre = covariance.mmul(jacobian).mmul(Matrix.columnVector(rest)).neg().to1DArray();
  const { parameters } = await finished(
    `${link}&sampler=two-stage&sampler.subchain=4&walkers=8&warmup=300&steps=700`,
    summarise,
  );
  parameters.forEach(({ mean, sd, mcse, ess }, j) => {
    expect(Math.abs(mean - centre[j])).toBeLessThan(SIGMAS * mcse);
    expect(Math.abs(sd / Math.sqrt(covariance.get(j, j)) - 1)).toBeLessThan(SIGMAS / Math.sqrt(2 * ess));
  });
});
