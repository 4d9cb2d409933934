import { expect, test } from "vitest";
import { total } from "../../src/numerics/arrays.ts";
import { drainedSquare } from "../../src/targets/pde/darcy-kl.ts";
import { forwardMap } from "../../src/pde/device/forward-model.ts";
import { trueCoefficients } from "../../src/targets/pde/cosine-truths.ts";
import { SENSORS, aquifer } from "../../src/targets/pde/groundwater.ts";
import { acceptanceOf, finished } from "../support/engine.js";
import { largestGap } from "../support/statistics.js";

/** Separation of variables gives the solution for uniform permeability. */
const series = ([x, y]) =>
  0.5 +
  total(60, (n) => {
    const k = (2 * n + 1) * Math.PI;
    return ((4 / k ** 2) * Math.cos(k * x) * Math.sinh(k * (y - 0.5))) / Math.sinh(k / 2);
  });

test("pressures converge to the series solution at second order", () => {
  const [coarse, fine] = [20, 40].map((mesh) =>
    largestGap(forwardMap(aquifer(10, mesh))(new Float64Array(100)), SENSORS.map(series)),
  );
  expect(series(SENSORS[4])).toBeCloseTo(0.3651, 4);
  expect(coarse).toBeLessThan(1 / 20 ** 2);
  expect(fine).toBeLessThan(coarse / 3);
});

test("under even rain, the drained square's centre converges to 3.6836 at second order", () => {
  const [coarse, fine] = [20, 40].map((mesh) => forwardMap(drainedSquare(2, mesh))([0, 0, 0, 0])[40]);
  expect(Math.abs(coarse - 3.6836)).toBeLessThan(3.6836 / 20 ** 2);
  expect((4 * fine - coarse) / 3).toBeCloseTo(3.6836, 3);
});

test("the paper's truth has |z|² = 1798", () => {
  expect(
    trueCoefficients("paper", aquifer(10, 4).prior.amplitudes).reduce((sum, z) => sum + z * z, 0),
  ).toBeCloseTo(1798, 0);
});

test("pCN accepts 69% at the step of Beskos et al. (2017)", async () => {
  expect(
    await finished(
      "target=groundwater&target.truth=paper&sampler=pcn&sampler.beta=0.04&walkers=1&warmup=2000&steps=1500",
      acceptanceOf,
    ),
  ).toBeCloseTo(0.69, 1);
});
