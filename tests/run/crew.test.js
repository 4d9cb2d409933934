import { describe, expect, test } from "vitest";
import { sharesOf } from "../../src/run/crew.ts";
import { openShard } from "../../src/run/helper.ts";
import { EVERYTHING, presetOf } from "../../src/run/registry.ts";
import { Run } from "../../src/run/run.ts";
import { summarise } from "../../src/run/summary.ts";
import { samplers } from "../../src/samplers/index.ts";
import { smallLinkFor } from "../support/pairs.js";

/** Helpers in this thread, which get only copies of what they are sent. */
function pretendThreads(count) {
  const helpers = [];
  const spawn = () => {
    const helper = { dismissed: false, dismiss: () => (helper.dismissed = true) };
    helper.lost = new Promise((resolve) => (helper.kill = () => resolve((helper.dead = "killed"))));
    helper.open = async (brief) => {
      const shard = await openShard(structuredClone(brief), EVERYTHING);
      const call =
        (name) =>
        async (...args) =>
          helper.dead ? new Promise(() => {}) : structuredClone(await shard[name](...structuredClone(args)));
      return Object.fromEntries(
        ["advance", "cloud", "checkpoint", "restore"].map((name) => [name, call(name)]),
      );
    };
    helpers.push(helper);
    return helper;
  };
  return { count, spawn, helpers };
}

/** `meanwhile` comes a third of the way through warm-up. */
async function outcomeOf(link, threads, meanwhile = (run) => run.hiring?.begin()) {
  const run = await Run.start(presetOf(link), { threads });
  await run.advance(Math.ceil(run.preset.warmup / 3) || 1);
  await meanwhile(run);
  await run.advance(run.remaining);
  const outcome = {
    threads: run.threads,
    draws: run.draws(),
    cloud: await run.cloud([0, 1], run.preset.ensembles * run.preset.walkers - 1),
    summary: { ...summarise(run), seconds: 0 },
  };
  run.dispose();
  return outcome;
}

describe("helpers who join in mid-run change nothing", () => {
  test.each([
    ...samplers.map(smallLinkFor),
    "target=mixture&sampler=hmc&sampler.temperatures=3&walkers=4&warmup=30&steps=20&thin=2",
    "target=stan&walkers=8&warmup=30&steps=20",
  ])("%s", async (rest) => {
    const link = `${rest}&ensembles=3`;
    expect(await outcomeOf(link, pretendThreads(2))).toEqual({ ...(await outcomeOf(link)), threads: 2 });
  });
});

const LINK = "sampler=side&walkers=16&ensembles=5&warmup=30&steps=50";

test("a run that loses a helper goes on alone to the same draws, and says so", async () => {
  const threads = pretendThreads(3);
  const { draws, summary } = await outcomeOf(LINK, threads, async (run) => {
    await run.hiring.begin();
    await run.advance(30);
    expect(run.threads).toBe(3);
    threads.helpers[1].kill();
  });
  expect(draws).toEqual((await outcomeOf(LINK)).draws);
  expect(summary.warnings.at(-1).message).toMatch(/helping worker stopped \(killed\).*one core/);
  expect(threads.helpers.map(({ dismissed }) => dismissed)).toEqual([true, true]);
});

test("a helper that cannot start is done without", async () => {
  const spawn = () => ({
    open: () => new Promise(() => {}),
    lost: Promise.resolve("no script"),
    dismiss() {},
  });
  expect(await outcomeOf(LINK, { count: 2, spawn })).toEqual(await outcomeOf(LINK));
});

test.each([
  ["ensembles=4", 3, [2, 2]],
  ["ensembles=5", 8, [1, 1, 1, 1, 1]],
  ["ensembles=1", 8, [1]],
  ["sampler=pcn&target=gaussian&walkers=1&ensembles=6", 8, [4, 2]],
])("%s on %i cores is shared as %j", (link, cores, sizes) => {
  expect(sharesOf(presetOf(link), cores).map(({ ensembles }) => ensembles)).toEqual(sizes);
});
