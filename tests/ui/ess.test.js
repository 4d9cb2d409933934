import { expect, test } from "vitest";
import { eventually, hostSite, reach, summaryOf } from "../support/site.js";

const site = hostSite({ webgpu: false });

test("a goal typed into the settings ends the run", async () => {
  const page = await site.open("target=gaussian&target.dim=2&sampler=side&view.chart=table");
  await page.getByText("Run settings").click();
  await page.getByLabel("Until ESS").fill("3000");
  await page.keyboard.press("Enter");
  await eventually(() => page.url()).toMatch(/&ess=3000&/);
  await reach(page, "done");
  const { verdict, parameters, link } = await summaryOf(page);
  expect(verdict).toBe("ok");
  expect(Math.min(...parameters.map(({ ess }) => ess))).toBeGreaterThanOrEqual(3000);
  expect(link).toMatch(/&steps=\d+&ess=3000&/);
});
