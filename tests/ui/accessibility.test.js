import axe from "axe-core";
import { describe, expect, test } from "vitest";
import { IDLE, press, reach, hostSite } from "../support/site.js";
import { ifLong } from "../support/tier.js";

const site = hostSite({ webgpu: false });

async function seriousFindings(page) {
  await page.evaluate(axe.source);
  const { violations } = await page.evaluate(() => window.axe.run());
  return violations
    .filter(({ impact }) => impact === "serious" || impact === "critical")
    .map(({ id, nodes }) => `${id}: ${nodes[0].html}`);
}

const BRIEF = "walkers=16&warmup=10&steps=100";

describe.each(["light", ...ifLong("dark")])(
  "axe-core finds nothing serious in the %s theme",
  (colorScheme) => {
    const options = { colorScheme, reducedMotion: "reduce" };

    test.each([
      [`${BRIEF}&view.chart=table&engine=webgpu`, "done"],
      [`${BRIEF}&sampler2=hmc&view.layout=presenter`, "done"],
      [`${BRIEF}&view.mode=step`, "running"],
      ...ifLong(
        [`${BRIEF}&sampler=side&view.mode=sweep&view.sweep=step`, "done"],
        ["target=darcy-gmsfem&warmup=10&steps=10", "done"],
        ["view.mode=reproduce", "paused"],
      ),
      ["view.lesson=affine&view.layout=embed", "paused"],
      ["sampler=strech", "error"],
    ])("%s", async (link, status) => {
      const page = await site.open(link, options);
      await reach(page, status);
      await page.evaluate(() =>
        document.querySelectorAll("details").forEach((details) => (details.open = true)),
      );
      expect(await seriousFindings(page)).toEqual([]);
    });

    test("the dialogs", async () => {
      const page = await site.open(IDLE, options);
      for (const name of [
        "Gallery",
        "Lessons",
        "Presets",
        "Export",
        "Share or embed",
        ...ifLong("Check this device"),
      ]) {
        await press(page, name);
        await page.getByRole("dialog").waitFor();
        expect(await seriousFindings(page)).toEqual([]);
        await page.keyboard.press("Escape");
        await page.locator("dialog").waitFor({ state: "detached" });
      }
    });
  },
);

test("under reduced motion, walkers jump and do not glide", async () => {
  const page = await site.open(IDLE, { reducedMotion: "reduce" });
  await reach(page, "running");
  await press(page, "Pause");
  await reach(page, "paused");
  await page.evaluate(() => {
    const { putImageData } = CanvasRenderingContext2D.prototype;
    window.paints = 0;
    CanvasRenderingContext2D.prototype.putImageData = function (...given) {
      window.paints++;
      putImageData.apply(this, given);
    };
  });
  await press(page, "Step");
  await page.waitForFunction(() => window.paints > 0);
  await page.waitForTimeout(500);
  expect(await page.evaluate(() => window.paints)).toBe(1);
});

test.each(["", "sampler2=hmc", "target=groundwater", "view.mode=step", "view.lesson=modes"])(
  "nothing is wider than a phone: %s",
  async (link) => {
    const page = await site.open(link, { viewport: { width: 360, height: 740 } });
    await page.locator(".stage svg").first().waitFor();
    expect(await page.evaluate(() => document.documentElement.scrollWidth)).toBe(360);
  },
);
