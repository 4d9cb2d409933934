import { expect, test } from "vitest";
import { sample } from "../../src/index.ts";

const judged = async (link) => (await sample(link)).summary;
const warning = ({ warnings }, code) => warnings.find((each) => each.code === code)?.message;

test("nothing accepted: not moving, and no NaN or large ESS", async () => {
  const summary = await judged(
    "target=gaussian-aniso&sampler=hmc&sampler.step=5&walkers=8&warmup=0&steps=300",
  );
  expect(summary).toMatchObject({ verdict: "bad", acceptance: 0 });
  expect(warning(summary, "not-moving")).toMatch(/not moving/);
  expect(summary.parameters[0]).toMatchObject({
    ess: null,
    essTail: null,
    mcse: null,
    rhat: null,
    tau: null,
  });
  expect(JSON.parse(JSON.stringify(summary))).toEqual(summary);
});

test("Rosenbrock for 200 steps: unreliable, with the steps still needed", async () => {
  const summary = await judged("target=rosenbrock&sampler=stretch&steps=200");
  expect(summary.verdict).not.toBe("ok");
  expect(warning(summary, "too-short")).toMatch(/unreliable.*at least [\d,]+ more steps/);
});

test("ensembles that settled in different modes", async () => {
  const near = (x, y) => Array.from({ length: 16 }, (_, k) => [x + Math.cos(k), y + Math.sin(k)]);
  const start = [...near(17.3, 10), ...near(17.3, 10), ...near(-17.3, -10), ...near(-17.3, -10)];
  const { summary } = await sample({
    link: "target=mixture&target.modes=2&target.separation=40&sampler=stretch&walkers=16&steps=3000",
    start,
  });
  expect(summary.verdict).toBe("bad");
  expect(warning(summary, "disagree")).toMatch(/different modes/);
});

test("walkers that keep to their modes, though every ensemble has the same mixture of them", async () => {
  const summary = await judged(
    "target=mixture&target.modes=2&target.separation=40&sampler=de&sampler.gamma=0.5&walkers=64&steps=4000",
  );
  expect(summary.verdict).toBe("bad");
});

test("stray walkers after a start 100 times too wide, with no warm-up to bring them in", async () => {
  const summary = await judged(
    "target=rosenbrock&target.b=100&sampler=stretch&init=wide&walkers=64&warmup=0&steps=2000",
  );
  expect(summary.verdict).toBe("bad");
  expect(warning(summary, "stray-walkers")).toMatch(/Start narrower/);
});

test("divergent trajectories", async () => {
  const summary = await judged(
    "target=funnel&target.sigma=3&sampler=hmc&sampler.step=0.6&walkers=16&steps=1000",
  );
  expect(summary.verdict).not.toBe("ok");
  expect(summary.rejected.divergent).toBeGreaterThan(0);
  expect(warning(summary, "divergences")).toMatch(/smaller step/);
});

test("a sampler that is biased by design is never ok", async () => {
  const summary = await judged("target=gaussian&target.condition=1&sampler=ula&walkers=16&steps=6000");
  expect(summary.verdict).toBe("unsure");
  expect(warning(summary, "biased")).toMatch(/biased by design/);
});

test("one ensemble alone is never certified", async () => {
  const link = "target=gaussian&sampler=stretch&walkers=64&steps=6000";
  expect((await judged(link)).verdict).toBe("ok");
  const summary = await judged(`${link}&ensembles=1`);
  expect(summary.verdict).toBe("unsure");
  expect(warning(summary, "one-ensemble")).toMatch(/ensembles=4/);
});

test("a settled run that misses a mode is caught by the exact answer", async () => {
  const summary = await judged(
    "target=mixture&target.modes=2&target.separation=20&sampler=stretch&walkers=32&steps=5000&start.x1=8.7&start.x2=5&spread=0.1",
  );
  expect(summary.parameters[0].rhat).toBeLessThan(1.01);
  expect(warning(summary, "inexact")).toMatch(/standard errors from the exact answer/);
});
