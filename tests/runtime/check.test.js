import { describe, expect, test } from "vitest";
import { ALL_ENTRIES, presetOf } from "../../src/config/all-entries.ts";
import { withTarget } from "../../src/config/edits.ts";
import { check, sample } from "../../src/index.ts";
import { laneNames } from "../../src/present/race-result.ts";
import { checkPreset } from "../../src/runtime/check/check.ts";
import { Run } from "../../src/runtime/run.ts";
import { samplers } from "../../src/samplers/index.ts";
import { catalog } from "../../src/present/catalog.ts";
import { BIASED, RIGHT, linkWith } from "../support/moves.js";
import { smallLinkFor } from "../support/pairs.js";
import { SIGMAS, range } from "../support/statistics.js";
import { LONG } from "../support/tier.js";

/** A check remembers its trials, so the tests that use these moves on this target share their cost. */
const TARGET = "target=gaussian&target.dim=1&target.condition=1";
const STRETCH = RIGHT["the stretch move"];
const WRONG_POWER = BIASED["a stretch move with the exponent D"];

const small = (link, scale = 1 / 32) => checkPreset(presetOf(link), undefined, scale);
const codesOf = ({ warnings }) => warnings.map(({ code }) => code);

test.each(LONG ? Object.keys(RIGHT) : ["the stretch move"])("%s passes", async (name) => {
  const result = await check({ link: TARGET, move: RIGHT[name] });
  expect(result).toMatchObject({ exact: true, verdict: "exact" });
  expect(result.targets.map(({ verdict }) => verdict)).toEqual(Array(5).fill("exact"));
});

test.each(LONG ? Object.keys(BIASED) : ["a stretch move with the exponent D"])(
  "%s is caught",
  async (name) => {
    expect(await check({ link: TARGET, move: BIASED[name] })).toMatchObject({
      exact: false,
      verdict: "biased",
    });
  },
);

test.each([
  ["a Langevin move with no ratio", /too narrow/],
  ["copying a partner", /huddle together/],
])("a small check says how %s is biased", async (name, words) => {
  expect((await small(`${TARGET}&${linkWith(BIASED[name])}`)).message).toMatch(words);
});

test("the bias that it draws is that of the closed form", async () => {
  // Unadjusted Langevin with the step h has the variance 1/(1 − h/2).
  const { exact, message, targets, decisive } = await checkPreset(
    presetOf(`${TARGET}&sampler=ula&sampler.step=0.8`),
    undefined,
    1 / 4,
  );
  const { shown, walkers } = targets[decisive];
  expect(exact).toBe(false);
  expect(message).toMatch(/Standard normal.*too wide.*by design/);
  expect(Math.abs(shown.moved.sd * Math.sqrt(0.6) - 1)).toBeLessThan(SIGMAS / Math.sqrt(2 * walkers));
  expect(Math.abs(shown.exact.sd - 1)).toBeLessThan(SIGMAS / Math.sqrt(2 * walkers));
});

test.each([
  ["y = x;", "inconclusive", /end where they began/],
  ["y = x; y[1] += normal_rng(0, 1);", "inconclusive", /never changes x2/],
  ["y = x + 1; log_ratio = sqrt(-1 - x[1]^2);", "undefined", /100% of its proposals fail/],
])("%s is not praised", async (code, verdict, words) => {
  const result = await small(`${TARGET}&${linkWith(code)}`);
  expect(result).toMatchObject({ exact: false, verdict });
  expect(result.message).toMatch(words);
});

test("a move for a model's own dimension is tried in that dimension", async () => {
  const code = "y = x + [normal_rng(0, 1), normal_rng(0, 1), normal_rng(0, 1)]';";
  const { exact, targets } = await small(`target=formula&target.logp=-p^2-q^2-r^2&${linkWith(code)}`);
  expect(exact).toBe(true);
  expect(targets.filter(({ walkers }) => walkers).map(({ dim }) => dim)).toEqual([3]);
  expect(targets[0].message).toMatch(/Not tried.*Line 1/);
});

test("a slip that is slight at unit scale is caught at the scale of the model", async () => {
  const pcn = (variance) =>
    `y = 0.96 * x + 0.28 * to_vector(normal_rng(zeros_vector(D), 10));
    log_ratio = (dot_self(y) - dot_self(x)) / (2.0 * ${variance});`;
  const verdictOn = async (code) =>
    (await small(`target=formula&target.logp=-(u^2%2Bv^2)/50&${linkWith(code)}`, 1 / 8)).verdict;
  expect([await verdictOn(pcn(100)), await verdictOn(pcn(50))]).toEqual(["exact", "biased"]);
});

test("bad input is refused", async () => {
  await expect(check({ move: "y = ;" })).rejects.toThrow(/Line 1, column 3/);
  await expect(check({ link: "sampler=stretch", move: STRETCH })).rejects.toThrow(/no place for the move/);
  await expect(check({ mov: STRETCH })).rejects.toThrow(/nearest is move/);
  await expect(check("target=stochastic-ns&sampler=enkf")).rejects.toThrow(/is a filter/);
  await expect(check({ signal: AbortSignal.abort() })).rejects.toThrow(/abort/);
});

describe("a run", () => {
  const RUN = `${TARGET}&walkers=16&steps=4000`;

  test("races two moves, and trusts only the right one", async () => {
    const link = `${RUN}&${linkWith(STRETCH)}&sampler2=own`;
    const [right, wrong] = (await sample({ link, move: WRONG_POWER })).summary.lanes;
    expect([right.verdict, codesOf(right)]).toEqual(["ok", ["move-checked"]]);
    expect([wrong.verdict, codesOf(wrong)[0]]).toEqual(["bad", "biased"]);
    expect(laneNames(presetOf(`${linkWith(STRETCH)}&sampler2=own`).lanes)).toEqual([
      "Your own move (Stretch move)",
      "Your own move (Random walk)",
    ]);
    const { exact, lanes } = await check({ link, move: WRONG_POWER });
    expect([exact, ...lanes.map((lane) => lane.exact)]).toEqual([false, true, false]);
  });

  test("that checks its move gradually is not trusted before it has", async () => {
    const run = await Run.start(presetOf(`${RUN}&${linkWith(STRETCH)}`), { checksGradually: true });
    expect(codesOf(run.summary())).toContain("move-unchecked");
    await run.advance(run.remaining);
    expect(codesOf(run.summary())).toEqual(["move-checked"]);
    run.dispose();
  });

  test("keeps its move when it goes to a costly target", () => {
    const settings = { target: "gaussian", sampler: "own", "sampler.code": STRETCH };
    expect(withTarget(settings, "groundwater", ALL_ENTRIES)).toMatchObject({
      sampler: "own",
      "sampler.code": STRETCH,
    });
  });
});

describe.runIf(LONG)("at length", () => {
  const checkable = samplers.filter(({ id, family }) => family !== "Filters" && id !== "mlmc");

  test.each(checkable)("$id passes just if it is exact", async (entry) => {
    const { exact } = catalog.samplers.find(({ id }) => id === entry.id);
    expect((await check(smallLinkFor(entry))).exact).toBe(exact);
  });

  test("right moves raise a false alarm on under 1% of seeds", { timeout: 1_800_000 }, async () => {
    const codes = [STRETCH, RIGHT.MALA, RIGHT["the random walk"]];
    const alarms = [];
    for (const seed of range(400))
      if (!(await small(`seed=${seed}&${linkWith(codes[seed % 3])}`, 1 / 8)).exact) alarms.push(seed);
    expect(alarms.length).toBeLessThan(4);
  });
});
