import { expect, test } from "vitest";
import { sample } from "../../src/index.ts";
import { summarise } from "../../src/runtime/summary.ts";
import { customTarget } from "../support/custom-target.js";
import { ENGINE, finished } from "../support/engine.js";
import { auto } from "../../src/samplers/auto/auto.ts";
import { SIGMAS } from "../support/statistics.js";

const formula = (logp) => `target=formula&target.logp=${encodeURIComponent(logp)}`;
const codes = ({ warnings }) => warnings.filter(({ severity }) => severity !== "ok").map(({ code }) => code);

/** A narrow island at (7, −3) holds 0.3 of the mass, and a wide one at (−12, 5) the rest. */
const ISLANDS = formula(
  "log_mix(0.3, log(100) - ((x-7)^2 + (y+3)^2) / 0.02, -log(4) - ((x+12)^2 + (y-5)^2) / 8)",
);

function expectIslands({ modes, verdict }) {
  expect(verdict).toBe("ok");
  expect(modes.map(({ centre }) => centre.map(Math.round))).toEqual([
    [-12, 5],
    [7, -3],
  ]);
  expect(Math.abs(modes[1].weight - 0.3)).toBeLessThan(SIGMAS * modes[1].weightError);
  expect(modes[1].weightError).toBeLessThan(0.01);
}

test("auto weighs islands of unequal width, and says how", async () => {
  const summary = await finished(`${ISLANDS}&walkers=32&warmup=100&steps=400`, summarise);
  expectIslands(summary);
  expect(summary.method).toMatch(/2 modes.*Hamiltonian.*jumps/);
});

test("a sampler that cannot cross is told so, and offered auto", async () => {
  const summary = await finished(`${ISLANDS}&sampler=mala&walkers=32&warmup=100&steps=400`, summarise);
  expect(summary.verdict).toBe("bad");
  expect(summary.modes.map(({ weightError }) => weightError)).toEqual([null, null]);
  expect(summary.warnings.find(({ code }) => code === "mode-weights").fix.patch.sampler).toBe("auto");
});

test("a mode that the search found and no walker visited reaches the verdict", async () => {
  const summary = await finished(`${ISLANDS}&sampler=mala&walkers=8&warmup=200&steps=400`, summarise, {
    start: Array.from({ length: 32 }, (_, k) => [-12 + k / 32, 5]),
  });
  expect(summary.verdict).toBe("bad");
  expect(summary.warnings[0].message).toMatch(/No walker visited the mode at x = 7.000.*30%/);
});

test.each([
  ["Hamiltonian", ["gradient"]],
  ["random-walk", []],
])("%s moves and jumps are exact with a mixture that is wrong in every way", async (_, offers) => {
  // The target is 0.25 N(−3, 1) + 0.75 N(2, 0.5²), whose modes overlap enough for responsibilities to matter.
  const normal = (x, mean, sd) => x.sub(mean).div(sd).square().mul(-0.5).exp().div(sd);
  const component = (centre, sd, weight, mode) => ({
    centre: Float64Array.of(centre),
    factor: Float64Array.of(sd),
    weight,
    mode,
    steepness: 1,
  });
  const components = [component(-2, 0.6, 0.7, 0), component(2.4, 1, 0.2, 1), component(0.5, 2, 0.1, 1)];
  const target = customTarget({
    dim: 1,
    offers,
    density: (x) =>
      normal(x.at(0), -3, 1)
        .mul(0.25)
        .add(normal(x.at(0), 2, 0.5).mul(0.75))
        .log(),
    draw: (random) => [random.normal()],
    structure: { mixture: { components, peaks: [[-3], [2]], lowest: -2 } },
  });
  const {
    parameters: [x],
  } = await finished("walkers=256&warmup=100&steps=600", summarise, {
    registry: { targets: [target], samplers: [auto] },
  });
  const sd = Math.sqrt(0.25 * 10 + 0.75 * 4.25 - 0.75 ** 2);
  expect(Math.abs(x.mean - 0.75)).toBeLessThan(SIGMAS * x.mcse);
  expect(Math.abs(x.sd / sd - 1)).toBeLessThan(SIGMAS / Math.sqrt(x.ess));
});

test("jumps are exact when each walker has a workgroup", async () => {
  const { modes, parameters } = await finished(
    "target=mixture&target.dim=40&target.modes=2&target.separation=20&walkers=8&warmup=20&steps=120",
    summarise,
  );
  expect(Math.abs(modes[0].weight - 2 / 3)).toBeLessThan(SIGMAS * modes[0].weightError);
  expect(Math.abs(parameters[5].sd - 1)).toBeLessThan(SIGMAS / Math.sqrt(parameters[5].essTail));
});

test.runIf(ENGINE === "cpu")("tempering is counted on its coldest rung alone", async () => {
  const link =
    "target=mixture&target.modes=2&target.separation=8&sampler=side&sampler.temperatures=4&walkers=32&steps=2000";
  const summary = await finished(link, summarise);
  expect(codes(summary)).toEqual([]);
  expect(Math.abs(summary.modes[0].weight - 2 / 3)).toBeLessThan(SIGMAS * summary.modes[0].weightError);
});

test.runIf(ENGINE === "cpu")("a function with no gradient has its modes weighed too", async () => {
  const logDensity = ([x, y]) =>
    Math.log(
      1.2 * Math.exp(-((x - 7) ** 2 + (y + 3) ** 2) / 0.5) +
        0.175 * Math.exp(-((x + 12) ** 2 + (y - 5) ** 2) / 8),
    );
  const { summary } = await sample({
    target: { names: ["x", "y"], logDensity },
    preset: { steps: 1000 },
  });
  expectIslands(summary);
});

test.runIf(ENGINE === "cpu").each([
  ["target=gauss-4d", /Hamiltonian/],
  ["target=stochastic-ns&target.modes=2&walkers=4", /particle filter/],
  ["target=well-test", /coarse model/],
])("on %s auto says what it runs", async (link, words) => {
  const { method, modes } = await finished(`${link}&warmup=0&steps=1`, summarise);
  expect(method).toMatch(words);
  expect(modes).toBeNull();
});
