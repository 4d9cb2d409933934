/**
 * These tests cover every gallery entry, lesson and lab method, opened in the browser. `SCREENSHOTS` names a folder for
 * pictures of them.
 */
import { describe, expect, test } from "vitest";
import { LESSONS } from "../../src/content/lessons/index.ts";
import { solvers } from "../../src/lab/solvers/index.ts";
import { targets } from "../../src/targets/index.ts";
import { IDLE, eventually, hostSite, press, reach, summaryOf } from "../support/site.js";
import { LONG } from "../support/tier.js";

const site = hostSite({ webgpu: false });
const FOLDER = process.env.SCREENSHOTS;

async function expectSound(page, name) {
  if (FOLDER) {
    await page.waitForTimeout(2500);
    await page.screenshot({ path: `${FOLDER}/${name}.png` });
  }
  expect(await page.locator(".notice.bad").allTextContents()).toEqual([]);
  expect(await page.locator("main").innerText()).not.toMatch(/NaN|undefined|\[object/);
}

const running = (page) => page.waitForSelector("main:is([data-status=running], [data-status=done])");

describe("the tour", () => {
  test("every entry of the gallery, from its thumbnail", { timeout: 1_200_000 }, async () => {
    const page = await site.open(LONG ? "view.speed=100" : IDLE);
    for (const { id, name } of targets.filter((each) => LONG || each.id === "funnel")) {
      await press(page, "Gallery");
      const tile = page.locator(".tile", { has: page.getByText(name, { exact: true }) });
      await tile.locator("> svg > *").first().waitFor({ state: "attached" });
      await tile.click();
      await eventually(async () => (await summaryOf(page)).link).toMatch(`target=${id}&`);
      await running(page);
      await expectSound(page, `target-${id}`);
    }
  });

  test.runIf(LONG).each(LESSONS)("the lesson $id", async ({ id, title, parts }) => {
    const page = await site.open("steps=1&warmup=0");
    await press(page, "Lessons");
    await page.getByRole("dialog").getByRole("button", { name: title }).click();
    for (const [k, { choices, answer }] of parts.entries()) {
      if (k > 0) await press(page, "Next part");
      await press(page, choices[answer]);
      await running(page);
      await expectSound(page, `lesson-${id}-${k + 1}`);
    }
  });

  test.runIf(LONG)("every method of the lab", { timeout: 1_200_000 }, async () => {
    const page = await site.open("solver=msfem");
    for (const { id, name } of solvers) {
      await page.evaluate((hash) => (location.hash = hash), `solver=${id}`);
      await eventually(() => page.title()).toContain(name);
      await reach(page, "done");
      await expectSound(page, `solver-${id}`);
    }
  });
});
