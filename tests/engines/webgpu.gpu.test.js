import * as tf from "@tensorflow/tfjs-core";
import { describe, expect, test } from "vitest";
import { openEngine } from "../../src/engines/open.ts";
import { mean } from "../../src/numerics/arrays.ts";
import { cpuAdvantage } from "../../src/runtime/cpu-advantage.ts";
import { summarise } from "../../src/runtime/summary.ts";
import { AS_ON_HARDWARE, finished, lastStep, withRun } from "../support/engine.js";
import { SAMPLERS, affordable } from "../support/variants.js";

async function agreement(link, options) {
  const cpu = await finished(link, lastStep, { engine: "cpu" });
  const gpu = await finished(link, lastStep, options);
  return mean(cpu.map((x, k) => Number(Math.abs(x - gpu[k]) < 2e-4 * (1 + Math.abs(x)))));
}

// Round-off can tip a rare decision, which sends that one walker elsewhere.
describe.each(SAMPLERS.filter(affordable))(
  "the engines agree to float32 accuracy over the first steps of $id",
  ({ id }) => {
    test("with a thread for each walker", async () => {
      expect(
        await agreement(`target=gaussian&target.dim=3&sampler=${id}&walkers=32&init=exact&warmup=2&steps=2`),
      ).toBeGreaterThan(0.98);
    });

    test("with a wide team for each walker, on groundwater", async () => {
      const link = `target=groundwater&target.mesh=5&target.modes=2&target.noise=0.1&sampler=${id}&walkers=32&ensembles=1&warmup=0&steps=1`;
      expect(await agreement(link, AS_ON_HARDWARE)).toBeGreaterThan(0.96);
    });
  },
);

test("the engines agree on groundwater at full size", async () => {
  expect(
    await agreement(
      "target=groundwater&sampler=mala&sampler.step=0.0005&walkers=4&ensembles=1&warmup=0&steps=3",
    ),
  ).toBe(1);
});

test("a run carries on from its checkpoint when the device is lost, to the same draws, and says so", async () => {
  const link = "sampler=walk&walkers=32&warmup=30&steps=60";
  const { draws, warnings } = await withRun(link, async (run) => {
    for (const iterations of [20, 30]) {
      await run.advance(iterations);
      run.engine.gpu.device.destroy();
    }
    await run.advance(run.remaining);
    expect(run.engine.id).toBe("webgpu");
    return { draws: run.draws(), ...summarise(run) };
  });
  expect(warnings.find(({ code }) => code === "device-lost").message).toMatch(/last checkpoint/);
  expect(draws).toEqual(await finished(link, (run) => run.draws()));
});

test("a device that keeps being lost is given up for the CPU", () =>
  withRun("walkers=32&warmup=0&steps=40", async (run) => {
    while (run.remaining > 0) {
      run.engine.gpu?.device.destroy();
      await run.advance(10);
    }
    expect(summarise(run)).toMatchObject({ engine: "cpu", steps: 40 });
  }));

test("auto takes WebGPU only on a hardware adapter, and otherwise says why", async () => {
  const { info } = await navigator.gpu.requestAdapter({ powerPreference: "high-performance" });
  const { engine, fallback } = await openEngine("auto");
  expect(`${engine.id} ${fallback}`).toMatch(
    info.isFallbackAdapter ? /^cpu .*software/ : /^webgpu undefined/,
  );
});

test("an adapter that computes wrongly is caught at start-up, and the run says so", async () => {
  const { createShaderModule } = GPUDevice.prototype;
  // Each device is probed once.
  const dropDevice = () => (tf.backend().device.destroy(), tf.backend().device.lost);
  await openEngine("webgpu");
  await dropDevice();
  GPUDevice.prototype.createShaderModule = function ({ code }) {
    return createShaderModule.call(this, { code: code.replaceAll("log(", "log2(") });
  };
  const summary = await finished("walkers=8&warmup=0&steps=5", summarise, { openEngine }).finally(() => {
    GPUDevice.prototype.createShaderModule = createShaderModule;
    return dropDevice();
  });
  expect(summary.engine).toBe("cpu");
  expect(summary.warnings.at(-1).message).toMatch(/computes elementary functions wrongly/);
});

test("a trial of the CPU leaves the run as it was", async () => {
  const link = "walkers=16&warmup=20&steps=20";
  const tried = await withRun(link, async (run) => {
    await run.advance(10);
    expect(await cpuAdvantage(run)).toBeGreaterThan(0);
    await run.advance(run.remaining);
    return run.draws();
  });
  expect(tried).toEqual(await finished(link, (run) => run.draws()));
});
