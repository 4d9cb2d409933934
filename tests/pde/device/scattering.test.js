import { expect, test } from "vitest";
import { hostFunction } from "../../../src/kernel/index.ts";
import { forwardMap } from "../../../src/pde/device/forward-model.ts";
import { Scatterer, phase, pointSources } from "../../../src/pde/device/nystrom.ts";
import { Outline } from "../../../src/pde/device/outline.ts";
import { summarise } from "../../../src/runtime/summary.ts";
import { ringOf, scatteringModel } from "../../../src/targets/scattering/experiment.ts";
import { finished } from "../../support/engine.js";
import { largestGap } from "../../support/statistics.js";
import { ifLong } from "../../support/tier.js";

const KITE = [-0.65, -3, 1, 0.65, 1.5, 0];

/** These are real and imaginary parts, forwards and then backwards. */
const farField = (outline, nodes, k, incident) =>
  hostFunction(outline.dim, 4, (z, out) => {
    const far = new Scatterer(outline, z, nodes, k, incident, 1).farField([0, Math.PI]);
    [0, 1].flatMap((m) => [far.at(m).re, far.at(m).im]).forEach((part, j) => out.set(j, part));
  });

test("a disc gives the Mie series", () => {
  const found = farField(Outline.star(0), 16, 2, pointSources(2, [[6, 0]]))([0, 0, 1]);
  expect(largestGap(found, [0.0385384, -0.02222774, -0.08616477, 0.00750676])).toBeLessThan(1e-7);
});

test("the kite under a plane wave has its known far field, whose modulus does not tell where it is", () => {
  const plane = farField(Outline.kite(2), 64, 1, (point) => phase(point.re));
  const here = plane(KITE.with(1, 0));
  const moved = plane(KITE);
  expect(largestGap(here, [-1.6274575, 0.6022259, 1.3969449, 0.0949964])).toBeLessThan(1e-6);
  expect(Math.hypot(moved[2], moved[3])).toBeCloseTo(Math.hypot(here[2], here[3]), 8);
});

const firstReading = (outline, radius, z) =>
  forwardMap(
    scatteringModel({ outline, nodes: 128, wavenumber: 2, sources: ringOf(radius, 1), angles: [-Math.PI] }),
  )(z)[0];

test.each([
  ["kite", Outline.kite(2), 6, KITE, 0.07228696],
  ["notch", Outline.star(1), 9, [-5, -4, 2.5, 2, 1], 0.09278417],
  ["star", Outline.star(4), 8, [-1, -1, 4, 2, 1, 0, 0, 0, 0, 0, 1], 0.14312444],
])("the %s has its known first reading", (_, outline, radius, z, reading) => {
  expect(firstReading(outline, radius, z)).toBeCloseTo(reading, 7);
});

test.each([
  ["crosses itself", Outline.kite(2), [0, 0, 1, 0, 0.2, 1]],
  ["runs clockwise", Outline.kite(2), [0, 0, 1, 0, -1, 0]],
  ["encloses a source", Outline.kite(2), [6, 0, 1, 0, 1, 0]],
  ["has a negative radius", Outline.star(1), [0, 0, 1, 1.2, 0]],
])("a curve that %s is not solved", (_, outline, z) => {
  expect(firstReading(outline, 6, z)).toBe(0);
});

test("such proposals are counted rejections", async () => {
  const link = "target=scatter-kite&sampler=pcn&sampler.beta=1&walkers=64&warmup=0&steps=8";
  const { rejected } = await finished(link, summarise);
  // About 27% of the prior's curves are obstacles.
  expect(Math.abs(rejected.nonFinite / (256 * 8) - 0.73)).toBeLessThan(0.04);
});

test.each([
  ["kite", KITE],
  ["notch", [-5, -4, 2.5, 2, 1]],
  ...ifLong(["star", [-1, -1, 4, 2, 1, 0, 0, 0, 0, 0, 1]]),
])("the default preset finds the %s", async (name, truth) => {
  const [{ parameters }, { logDensity }, target] = await finished(
    `target=scatter-${name}&steps=20`,
    (run) => [summarise(run), run.draws(), run.target],
  );
  // A false shape is worse by thousands.
  const [best] = hostFunction(truth.length, 1, (z, out) => out.set(0, target.logDensity(z)))(truth);
  expect(Math.min(...logDensity.at(-1))).toBeGreaterThan(best - 30);
  expect(Math.max(...parameters.map(({ mean, sd }, j) => Math.abs(mean - truth[j]) / sd))).toBeLessThan(4);
});
