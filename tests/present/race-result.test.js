import { deviation, mean, range } from "d3-array";
import { expect, test } from "vitest";
import { presetOf } from "../../src/config/all-entries.ts";
import { sample } from "../../src/index.ts";
import { laneNames, raceResult } from "../../src/present/race-result.ts";
import { verdictText } from "../../src/present/summary-table.ts";
import { bestText } from "../../src/present/sweep-table.ts";
import { essErrorOf } from "../../src/runtime/summary.ts";
import { LONG } from "../support/tier.js";

const lane = (ess, verdict = "ok", code, seconds = 1) => ({
  verdict,
  warnings: code ? [{ code }] : [],
  parameters: [{ ess, tau: 1 }],
  evaluations: { density: 1e6 },
  seconds,
});
const RACE = "sampler=mala&sampler2=hmc";

test.each([
  [[lane(1e4), lane(3e4)], 1, /^Hamiltonian Monte Carlo has 3 times the ESS per evaluation of/],
  [[lane(1e4), lane(1.05e4)], undefined, /^Too close to call/],
  [[lane(1e4), lane(9e4, "bad")], 0, /only reliable lane/],
  [[lane(1e4), lane(9e4, "unsure", "biased")], 0, /only reliable lane/],
  [[lane(1e4), lane(9e4, "unsure", "too-short")], undefined, /may be ahead, but is not yet reliable/],
  [[lane(1e4), lane(1e3, "unsure", "too-short")], 0, /about 10 times/],
  [[lane(1e4, "unsure"), lane(9e4, "bad")], undefined, /no lane has been judged reliable/],
])("only a reliable lane with a clear lead wins: %#", (summaries, winner, text) => {
  expect(raceResult(presetOf(RACE), summaries)).toEqual({ winner, text: expect.stringMatching(text) });
});

test("a race at equal time is won per second", () => {
  const summaries = [lane(1e4), lane(3e4, "ok", undefined, 10)];
  expect(raceResult(presetOf(`${RACE}&race=time`), summaries).winner).toBe(0);
});

test("filters are ranked by their error, unless the best has collapsed", () => {
  const preset = presetOf("target=stochastic-ns&sampler=pf-guided&sampler2=pf-bootstrap");
  const filter = (error, verdict) => ({ verdict, filter: [{ error }] });
  expect(raceResult(preset, [filter(2, "ok"), filter(1, "ok")]).winner).toBe(1);
  expect(raceResult(preset, [filter(2, "ok"), filter(1, "bad")]).winner).toBeUndefined();
});

test("no two lanes have the same name", () => {
  const namesOf = (link) => laneNames(presetOf(link).lanes);
  expect(namesOf("sampler=stretch&sampler.a=2&sampler2=stretch&sampler2.a=3&sampler3=side")).toEqual([
    "Stretch move (a = 2)",
    "Stretch move (a = 3)",
    "Side move",
  ]);
  expect(namesOf("sampler=side&sampler2=side")).toEqual(["Side move (lane 1)", "Side move (lane 2)"]);
  expect(namesOf("sampler=side&sampler2=side&sampler2.temperatures=4")[1]).toBe(
    "Side move (temperatures = 4)",
  );
});

test("a biased run is not promised to become reliable", () => {
  expect(verdictText(lane(1, "unsure", "biased"))).toBe("Biased by design");
  expect(verdictText(lane(1, "unsure", "too-short"))).toBe("Not yet reliable");
  expect(verdictText(lane(1, "bad", "biased"))).toBe("Do not trust this run");
});

test("a sweep's best value is a reliable one, and those level with it are named", () => {
  const point = (value, perEvaluation, reliable) => ({
    lane: 0,
    value,
    reliable,
    efficiency: { perEvaluation, error: 0.05 },
  });
  const points = [point(1, 0.9, false), point(2, 0.1, true), point(4, 0.095, true), point(8, 0.05, true)];
  expect(bestText(points, ["A"], "step")).toBe("step 2 (within Monte Carlo error of 4)");
});

test.runIf(LONG).each(["random-walk", "side"])(
  "the stated error of an ESS is its spread over seeds, for %s",
  async (id) => {
    const link = `target=gaussian&target.dim=1&sampler=${id}&walkers=16&init=exact&steps=2000`;
    const sizes = [];
    for (const seed of range(40))
      sizes.push((await sample(`${link}&seed=${seed}`)).summary.parameters[0].ess);
    const stated = essErrorOf(mean(sizes), 16, presetOf(link).lanes[0]);
    // Forty seeds fix a spread to 11%, and the window of 2τ is itself only typical.
    expect(Math.abs(Math.log(deviation(sizes) / mean(sizes) / stated))).toBeLessThan(0.4);
  },
);
