import { describe, expect, test } from "vitest";
import { rangesOf } from "../../src/runtime/workers/pool.ts";
import { openShard } from "../../src/runtime/workers/open-shard.ts";
import { ALL_ENTRIES, presetOf } from "../../src/config/all-entries.ts";
import { Run } from "../../src/runtime/run.ts";
import { summarise } from "../../src/runtime/summary.ts";
import { samplers } from "../../src/samplers/index.ts";
import { stanLink } from "../support/models.js";
import { smallLinkFor } from "../support/pairs.js";

/** These workers run in the test's own thread, and get only copies of what they are sent. */
function pretendWorkers(count) {
  const spawned = [];
  const spawn = () => {
    const worker = { dismissed: false, terminate: () => (worker.dismissed = true) };
    worker.lost = new Promise((resolve) => (worker.kill = () => resolve((worker.dead = "killed"))));
    worker.open = async (init) => {
      const shard = await openShard(structuredClone(init), ALL_ENTRIES);
      const call =
        (name) =>
        async (...args) =>
          worker.dead ? new Promise(() => {}) : structuredClone(await shard[name](...structuredClone(args)));
      return Object.fromEntries(
        ["advance", "cloud", "checkpoint", "restore"].map((name) => [name, call(name)]),
      );
    };
    spawned.push(worker);
    return worker;
  };
  return { count, spawn, spawned };
}

/** `meanwhile` comes a third of the way through warm-up. */
async function outcomeOf(link, workerFactory, meanwhile = (run) => run.executor.scaler?.begin()) {
  const run = await Run.start(presetOf(link), { workerFactory });
  await run.advance(Math.ceil(run.preset.warmup / 3) || 1);
  await meanwhile(run);
  await run.advance(run.remaining);
  const outcome = {
    workers: run.executor.pool.size,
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
    expect(await outcomeOf(link, pretendWorkers(2))).toEqual({ ...(await outcomeOf(link)), workers: 2 });
  });
});

const LINK = "sampler=side&walkers=16&ensembles=5&warmup=30&steps=50";

test("a run that loses a helper goes on alone to the same draws, and says so", async () => {
  const workerFactory = pretendWorkers(3);
  const { draws, summary } = await outcomeOf(LINK, workerFactory, async (run) => {
    await run.executor.scaler.begin();
    await run.advance(30);
    expect(run.executor.pool.size).toBe(3);
    workerFactory.spawned[1].kill();
  });
  expect(draws).toEqual((await outcomeOf(LINK)).draws);
  expect(summary.warnings.at(-1).message).toMatch(/helping worker stopped \(killed\).*one core/);
  expect(workerFactory.spawned.map(({ dismissed }) => dismissed)).toEqual([true, true]);
});

test("a helper that cannot start is done without", async () => {
  const spawn = () => ({
    open: () => new Promise(() => {}),
    lost: Promise.resolve("no script"),
    terminate() {},
  });
  expect(await outcomeOf(LINK, { count: 2, spawn })).toEqual(await outcomeOf(LINK));
});

test.each([
  ["ensembles=4", 3, [2, 2]],
  ["ensembles=5", 8, [1, 1, 1, 1, 1]],
  ["ensembles=1", 8, [1]],
  ["sampler=pcn&target=gaussian&walkers=1&ensembles=6", 8, [4, 2]],
])("%s on %i cores is shared as %j", (link, cores, sizes) => {
  expect(rangesOf(presetOf(link), cores).map(({ ensembles }) => ensembles)).toEqual(sizes);
});

test("generated quantities are the same with any number of workers", async () => {
  const model =
    "parameters { real a; } model { a ~ std_normal(); } generated quantities { real y = normal_rng(a, 1); }";
  const link = `${stanLink(model)}&engine=cpu&sampler=stretch&sampler.temperatures=2&walkers=8&warmup=30&steps=20`;
  const divided = await outcomeOf(link, pretendWorkers(3));
  expect(divided.workers).toBeGreaterThan(1);
  expect(divided.draws).toEqual((await outcomeOf(link)).draws);
});
