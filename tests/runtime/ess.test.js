import { describe, expect, test } from "vitest";
import { presetOf } from "../../src/config/all-entries.ts";
import { linkOf } from "../../src/config/preset.ts";
import { sample } from "../../src/index.ts";
import { checkGoal } from "../../src/runtime/ess-goal.ts";
import { withRun } from "../support/engine.js";
import { formulaLink } from "../support/models.js";
import { LONG } from "../support/tier.js";

const leastEss = ({ parameters }) => Math.min(...parameters.map(({ ess }) => ess));
const shortfallOf = ({ warnings }) => warnings.find(({ code }) => code === "ess-not-reached")?.message;
const timeless = (summary) => ({ ...summary, seconds: 0 });

/** The mean of x is 3, and so is that of y. */
const SKEWED = formulaLink("2*log(x) - x - (y - x)^2 / 2");
const SLOW = "target=gaussian&target.dim=2&sampler=stretch&warmup=200";

test.each([
  `${SKEWED}&ess=1500`,
  `${formulaLink("-x^2 - (y - x)^2")}&sampler=nuts&ess=500`,
  `${SLOW}&thin=3&ess=2500`,
])("%s reaches its goal, and the summary's link repeats it", async (link) => {
  const seen = [];
  const { summary, draws } = await sample({ link, onProgress: (progress) => seen.push(progress) });
  const { ess, warmup } = presetOf(link);
  expect(summary.verdict).toBe("ok");
  expect(leastEss(summary)).toBeGreaterThanOrEqual(ess);
  expect(seen.at(-1)).toEqual({ iteration: warmup + summary.steps, total: warmup + summary.steps });
  const again = await sample(summary.link);
  expect(timeless(again.summary)).toEqual(timeless(summary));
  expect(again.draws).toEqual(draws);
});

test("the end does not depend on the batches, or on saving and restoring", async () => {
  const link = `${SLOW}&ess=2500`;
  const finish = (batch) => async (run) => {
    while (run.remaining > 0) await run.advance(batch);
    return timeless(run.summary());
  };
  const whole = await withRun(link, finish(Infinity));
  expect(await withRun(link, finish(37))).toEqual(whole);
  const saved = await withRun(link, async (run) => {
    await run.advance(650);
    return structuredClone(await run.saved());
  });
  expect(await withRun(link, finish(500), { saved })).toEqual(whole);
});

test("steps is the most that is taken, and a run that falls short is not ok", async () => {
  const { summary } = await sample(`${SKEWED}&walkers=4&ess=1000000&steps=750`);
  expect(summary).toMatchObject({ steps: 750, verdict: "unsure" });
  expect(shortfallOf(summary)).toMatch(/ess=1000000 was not reached.*Raise steps/);
  expect(timeless((await sample(summary.link)).summary)).toEqual(timeless(summary));
});

test.each([
  ["target=gaussian&target.dim=2&sampler=ula", /biased/],
  [`${SLOW}&ensembles=1`, /One ensemble/],
  [formulaLink("-x^2 + 0*y"), /improper/],
])("%s stops early, and says why", async (link, reason) => {
  const { summary } = await sample(`${link}&walkers=8&ess=100000&steps=10000000`);
  expect(summary.verdict).not.toBe("ok");
  expect(summary.steps).toBeLessThan(20_000);
  expect(shortfallOf(summary)).toMatch(reason);
});

describe("the checks", () => {
  /** Gives what the last check says, and how many were made, where each finds the next of `findings`. */
  function outcome(ess, ...findings) {
    let result = { state: { nextCheck: 200, faulty: 0, bad: 0, ended: false } };
    let checks = 0;
    while (!result.state.ended) {
      const warnings = findings[Math.min(checks++, findings.length - 1)];
      const diagnosis = {
        parameters: [{ ess }, { ess: null }],
        verdict: warnings[0]?.severity ?? "ok",
        warnings,
      };
      result = checkGoal(result.state, diagnosis, {
        goal: 500,
        steps: result.state.nextCheck,
        limit: 1e9,
        thin: 1,
      });
    }
    return { checks, reached: !result.shortfall };
  }
  const found = (severity, code) => ({ severity, code, message: code });

  test("give up on a fault that stays", () => {
    expect(outcome(900, [found("unsure", "divergences")])).toEqual({ checks: 4, reached: false });
    expect(outcome(30, [found("bad", "disagree"), found("unsure", "too-short")])).toEqual({
      checks: 7,
      reached: false,
    });
  });

  test("do not take one clean check as the end of a fault", () => {
    expect(outcome(900, [found("unsure", "high-rhat")], [])).toEqual({ checks: 2, reached: true });
    expect(outcome(900, [found("unsure", "divergences")], [])).toEqual({ checks: 3, reached: true });
  });
});

test("the first lane of a race sets the goal, and the others keep level", async () => {
  const { summary } = await sample(`${SLOW}&sampler2=side&ess=600`);
  expect(summary.verdict).toBe("ok");
  expect(summary.lanes[1].steps).toBe(summary.steps);
  expect((await sample(summary.lanes[1].link)).summary.parameters).toEqual(summary.lanes[1].parameters);
});

test("a modest goal lowers only the defaults, and a link without one does not name it", () => {
  const [plain, modest, large] = ["", "&ess=400", "&ess=10000000"].map((goal) => presetOf(SKEWED + goal));
  expect(modest.walkers * modest.warmup).toBeLessThan((plain.walkers * plain.warmup) / 4);
  expect(large).toMatchObject({ walkers: plain.walkers, warmup: plain.warmup });
  expect(presetOf(`${SKEWED}&ess=400&walkers=30&warmup=900`)).toMatchObject({ walkers: 30, warmup: 900 });
  expect(linkOf(plain)).not.toMatch(/&ess=/);
});

test("a filter refuses a goal", () => {
  expect(() => presetOf("target=stochastic-ns&ess=400")).toThrow(/new observation/);
});

test.runIf(LONG)(
  "95% intervals cover about 95%, though each run chose when to stop",
  async () => {
    const runs = 400;
    let covered = 0;
    for (let seed = 1; seed <= runs; seed++) {
      const [{ mean, mcse }] = (await sample(`${SKEWED}&ess=2000&seed=${seed}`)).summary.parameters;
      covered += Number(Math.abs(mean - 3) < 1.96 * mcse);
    }
    expect(Math.abs(covered / runs - 0.95)).toBeLessThan(3 * Math.sqrt((0.95 * 0.05) / runs));
  },
  600_000,
);
