import { describe, expect, test } from "vitest";
import { InputError, diagnose, sample } from "../../src/index.ts";
import { parseLink } from "../../src/config/link.ts";
import { bestOfLane } from "../../src/present/sweep-table.ts";
import { sweep } from "../../src/runtime/sweep.ts";

test("sample gives a summary whose link repeats the run, and draws that diagnose agrees on", async () => {
  const seen = [];
  const { summary, draws } = await sample({
    preset: { target: "gaussian", sampler: "stretch", walkers: 16, warmup: 100, steps: 600 },
    onProgress: (progress) => seen.push(progress),
  });
  expect(seen.at(-1)).toEqual({ iteration: 700, total: 700 });
  expect(summary).toMatchObject({
    engine: "cpu",
    steps: 600,
    evaluations: { density: 64 * 701, gradient: 0 },
  });
  expect((await sample(summary.link)).draws).toEqual(draws);
  const [again] = diagnose(draws).parameters;
  for (const key of ["mean", "sd", "mcse", "ess", "tau", "rhat"])
    expect(again[key]).toBeCloseTo(summary.parameters[0][key], 6);
});

test("a signal stops a run", async () => {
  const controller = new AbortController();
  await expect(
    sample({ link: "steps=1000000000", signal: controller.signal, onProgress: () => controller.abort() }),
  ).rejects.toThrow(/abort/);
});

test("wrong arguments are explained", async () => {
  await expect(sample({ lnk: "" })).rejects.toThrow(/Did you mean link/);
  await expect(sample({ link: "walkers=4", start: [[0, 0]] })).rejects.toThrow(InputError);
  expect(() => diagnose({ names: ["x"], ensembles: 2, walkers: 1, thin: 1, values: [[1, NaN]] })).toThrow(
    /finite/,
  );
});

test("asking for WebGPU where there is none runs on the CPU, and says so", async () => {
  const { summary } = await sample("engine=webgpu&walkers=8&warmup=0&steps=10");
  expect(summary.engine).toBe("cpu");
  expect(summary.warnings.map(({ code }) => code)).toContain("engine");
});

describe("a race", () => {
  const link = "target=gaussian&sampler=side&sampler2=hmc&sampler2.leapfrog=5&walkers=16&warmup=20&steps=480";

  test("gives each lane the run that it would have had alone", async () => {
    const { lanes } = (await sample(link)).summary;
    expect(lanes.map(({ steps }) => steps)).toEqual([480, 480]);
    expect((await sample(lanes[1].link)).summary.parameters).toEqual(lanes[1].parameters);
  });

  test("at equal evaluations gives a dearer sampler fewer steps", async () => {
    const { lanes } = (await sample(`${link}&race=evaluations`)).summary;
    expect(lanes[1].evaluations.density).toBe(lanes[0].evaluations.density);
    expect(lanes[1].steps).toBe(80);
  });

  test("at equal time lets no lane spend less than the first", async () => {
    const { lanes } = (await sample(`${link}&race=time`)).summary;
    expect(lanes[1].seconds).toBeGreaterThanOrEqual(lanes[0].seconds);
  });
});

describe("a sweep", () => {
  async function pointsOf(link, done) {
    const points = [];
    for await (const point of sweep(parseLink(link), done)) points.push(point);
    return points;
  }

  test("of the condition number slows a random walk, and not the side move", async () => {
    const points = await pointsOf(
      "target=gaussian&sampler=side&sampler2=random-walk&walkers=16&init=exact&steps=3000&view.sweep=condition&view.to=1000",
    );
    const growth = (lane) =>
      points.findLast((point) => point.lane === lane).efficiency.tau /
      points.find((point) => point.lane === lane).efficiency.tau;
    expect(growth(0)).toBeCloseTo(1, 0);
    expect(growth(1)).toBeGreaterThan(10);
  });

  test("says why a value cannot run, and goes on", async () => {
    const points = await pointsOf(
      "target=gaussian&target.dim=8&sampler=stretch&steps=50&view.sweep=walkers&view.from=4&view.to=32",
    );
    expect(points[0].remark).toMatch(/Too few walkers/);
    expect(points.at(-1).acceptance).toBeGreaterThan(0);
  });

  test("of a parameter that the target lacks is refused", async () => {
    await expect(pointsOf("target=rosenbrock&view.sweep=dimension")).rejects.toThrow(/no dimension to sweep/);
    await expect(pointsOf("target=stochastic-ns")).rejects.toThrow(/a filter has none/);
  });

  test("does not charge a point for its warm-up", async () => {
    const link = "target=gaussian&target.condition=1&sampler=random-walk&walkers=8&warmup=2000&steps=500";
    const [{ efficiency }] = await pointsOf(`${link}&view.sweep=step&view.from=1&view.to=1`);
    expect(efficiency.perEvaluation).toBe(efficiency.ess / (4 * 8 * 500));
  });

  test("finds the better of two steps, though it stops early there", async () => {
    const link = "target=gaussian&target.condition=1&sampler=random-walk&walkers=64&view.sweep=step";
    // These are the last three of the six default steps. Long runs put the first 8% ahead of the second.
    const points = await pointsOf(link, 3);
    expect(points.map(({ value }) => value)).toEqual([0.98, 3.1, 10]);
    expect(bestOfLane(points, 0).best.value).toBe(0.98);
  });
});
