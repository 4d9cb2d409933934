import { expect, test } from "vitest";
import { eventually, hostSite, IDLE, keysOf, press, reach, summaryOf } from "../support/site.js";
import { LONG } from "../support/tier.js";

const site = hostSite({ webgpu: false });

test("a clicked control gives way to the shortcuts, and one reached by Tab keeps its keys", async () => {
  const page = await site.open(`target=gaussian&sampler=side&walkers=16&warmup=0&${IDLE}`);
  const { keyboard } = page;
  const steps = async () => (await summaryOf(page)).steps;
  async function expectStep() {
    const before = await steps();
    await keyboard.press("ArrowRight");
    await eventually(steps).toBe(before + 1);
  }
  await reach(page, "running");
  await press(page, "Presenter mode");
  await keyboard.press("Space");
  await reach(page, "paused");
  expect(keysOf(page)["view.layout"]).toBe("presenter");
  await keyboard.press("p");

  const address = page.url();
  await page.getByRole("tab", { selected: true }).click();
  await expectStep();
  const menu = page.getByLabel("Target", { exact: true });
  await menu.click();
  await keyboard.press("Escape");
  await expectStep();
  await menu.focus();
  await keyboard.press("r");
  await eventually(steps).toBe(0);
  expect(page.url()).toBe(address);
  await keyboard.press("n");
  expect(keysOf(page)).toMatchObject({ target: "gaussian", seed: expect.not.stringMatching(/^1$/) });

  await page.getByRole("button", { name: "Lessons" }).focus();
  await keyboard.press("Tab");
  await keyboard.press("Space");
  await page.getByRole("dialog", { name: "Saved presets" }).waitFor();
});

test.runIf(LONG)("Space plays the lab after a click on a block, and a cancelled study goes on", async () => {
  const page = await site.open("solver=gmsfem&solver.rounds=3&cells=32&blocks=4", {
    reducedMotion: "reduce",
  });
  await reach(page, "done");
  await page.getByRole("button", { name: /^The multiscale solution\./ }).click();
  await page.keyboard.press("Space");
  await page.getByRole("button", { name: "Pause" }).waitFor();

  await page.goto(`${site.url}#solver=gmsfem&cells=96&blocks=8&study=contrast&study.with=msfem`);
  const solved = () => page.getByLabel("Solves done").evaluate(({ value }) => value);
  await eventually(solved).toBeGreaterThan(0);
  await press(page, "Cancel the study");
  const before = await solved();
  await press(page, "Export");
  await page.getByRole("button", { name: "Study as JSON" }).waitFor();
  await page.keyboard.press("Escape");
  await press(page, "Continue the study");
  await eventually(solved).not.toBe(before);
  expect(await solved()).toBeGreaterThan(before);
});

test.runIf(LONG)("a filter is not offered tempering", async () => {
  const page = await site.open("target=stochastic-ns&target.modes=4&sampler=pf-tempered&steps=1");
  await page.getByText("Tuning").click();
  expect(await page.getByLabel("Temperatures").count()).toBe(0);
});
