import axe from "axe-core";
import { expect, test } from "vitest";
import { unpack } from "../../src/models/pack.ts";
import { RIGHT, linkWith } from "../support/moves.js";
import { IDLE, eventually, finalSummary, hostSite, keysOf, press } from "../support/site.js";
import { LONG } from "../support/tier.js";

const site = hostSite({ webgpu: false });
const editorOf = (page) => page.getByRole("textbox", { name: "Your move" });
const codeOf = (page, lane = "sampler") => unpack("", keysOf(page)[`${lane}.code`]);

// This compiles only in three dimensions, so its check has one trial.
const DRIFT = "y = x + [normal_rng(0.2, 1), normal_rng(0, 1), normal_rng(0, 1)]';";

test("a typed move runs, is checked and drawn, and its text outlasts a slip, an example and a reload", async () => {
  const page = await site.open(`target=formula&target.logp=-p^2-q^2-r^2&sampler=own&walkers=8&${IDLE}`);
  await editorOf(page).fill(DRIFT);
  await eventually(() => codeOf(page)).toBe(DRIFT);

  await press(page, "Check my sampler");
  const dialog = page.getByRole("dialog");
  expect(await dialog.getByRole("status").textContent()).toMatch(/It is biased.*mean of p is .* too high/);
  await eventually(() => dialog.locator(".barlayer .point").count()).toBe(32 + 10);
  await press(page, "Close");

  await editorOf(page).fill(`${DRIFT}\nlog_ratio = lgo(2);`);
  await page.locator(".cm-lintRange-error").waitFor();
  await page.reload();
  expect(await page.locator(".move-editor [role=alert]").textContent()).toMatch(/Line 2, column 13.*lgo/);
  expect(codeOf(page)).toBe(DRIFT);

  await press(page, "Stretch");
  await eventually(() => codeOf(page)).toBe(RIGHT["the stretch move"]);
  await press(page, "Last typed");
  await eventually(() => page.locator(".cm-lintRange-error").textContent()).toBe("lgo");
});

test.runIf(LONG)("each lane of a race has its own editor and verdict", async () => {
  const both = `${linkWith(RIGHT["the stretch move"])}&sampler2=own`;
  const page = await site.open(
    `target=gaussian&walkers=16&warmup=100&steps=1000&view.chart=table&race=evaluations&${both}`,
  );
  await page.getByRole("button", { name: "Broken" }).nth(1).click();
  await eventually(() => codeOf(page, "sampler2")).toMatch(/Longer steps/);
  const { lanes } = await finalSummary(page);
  expect(lanes[0].warnings.map(({ code }) => code)).toContain("move-checked");
  expect([lanes[1].verdict, lanes[1].warnings[0].code]).toEqual(["bad", "biased"]);
});

test.runIf(LONG)("the editor and the check's dialog are accessible", async () => {
  const page = await site.open(`sampler=own&walkers=8&${IDLE}`);
  const violations = async () => (await page.evaluate(() => window.axe.run())).violations;
  await editorOf(page).waitFor();
  await page.evaluate(axe.source);
  expect(await violations()).toEqual([]);
  await press(page, "Check my sampler");
  await page.getByRole("heading", { name: "It keeps its target" }).waitFor();
  expect(await violations()).toEqual([]);
});
