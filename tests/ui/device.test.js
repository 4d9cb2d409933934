import { availableParallelism } from "node:os";
import { describe, expect, test } from "vitest";
import { sample } from "../../src/index.ts";
import { scriptBeforeWalkers } from "../support/page-costs.js";
import { eventually, hostSite, keysOf, press, reach, summaryOf } from "../support/site.js";

describe("with an adapter", () => {
  const site = hostSite();

  test("says that the CPU would be faster, checks the device, and gives a report to copy", async () => {
    // So few walkers cannot repay a dispatch on any GPU.
    const page = await site.open(
      "sampler=stretch&walkers=6&warmup=0&steps=30&engine=webgpu&view.chart=table",
    );
    await page.getByText(/CPU engine would be about [\d.]+ times faster/).waitFor();
    await press(page, "Check this device");
    await page.getByText(/Every check passed|failed\./).waitFor();
    await press(page, "Copy report");
    const report = await page.evaluate(() => navigator.clipboard.readText());
    expect(report.match(/\| (pass|FAIL) \|/g)).toEqual(Array(8).fill("| pass |"));
    expect(report).toMatch(/4096 walkers × 32 .* on WebGPU, .* on one core/);
    await press(page, "Close");
    await press(page, "Use the CPU");
    expect(keysOf(page).engine).toBe("cpu");
  });

  test("draws its first walkers on WebGPU after at most 300 KB of script", async () => {
    expect(await scriptBeforeWalkers(await site.context(), `${site.url}#engine=webgpu`)).toBeLessThan(
      300_000,
    );
  });
});

describe("without one", () => {
  const site = hostSite({ webgpu: false });

  test.each(["", "target=groundwater&sampler=pcn"])(
    "draws the first walkers of #%s after at most 300 KB of script",
    async (link) => {
      expect(await scriptBeforeWalkers(await site.context(), `${site.url}#${link}`)).toBeLessThan(300_000);
    },
  );

  test.runIf(availableParallelism() > 1)(
    "a long run takes a second core, and ends with the draws of one",
    async () => {
      const page = await site.open(
        "target=gaussian&target.dim=32&sampler=stretch&walkers=1024&warmup=0&view.speed=max&view.chart=table",
      );
      await page.getByText(/float64, \d cores/).waitFor();
      await press(page, "Pause");
      await reach(page, "paused");
      const { link, parameters } = await summaryOf(page);
      expect(parameters[0].mean).toBeCloseTo((await sample(link)).summary.parameters[0].mean, 9);
      await page.evaluate(() => (location.hash = "steps=5&warmup=0"));
      await reach(page, "done");
      await eventually(() => page.workers().length).toBe(1);
    },
  );
});
