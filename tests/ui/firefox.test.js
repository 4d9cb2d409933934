/** These tests cover the built site in Firefox, which also runs its shaders on a second WebGPU. */
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { sample } from "../../src/index.ts";
import { HAS_FIREFOX, launchFirefox } from "../support/firefox.js";
import { eventually, hostSite } from "../support/site.js";
import { ifLong } from "../support/tier.js";

describe.runIf(HAS_FIREFOX)("Firefox", () => {
  const site = hostSite({ webgpu: false });
  let browser;
  beforeAll(async () => {
    browser = await launchFirefox();
  });
  afterAll(() => browser.close());

  /** Opens a link, waits for its end and for `selector`, and gives what `read` makes of the page. */
  async function visit(link, selector, read = () => window.walkerlab.summary()) {
    const page = await browser.newPage();
    const errors = [];
    page.on("pageerror", (error) => errors.push(error));
    await page.goto(`${site.url}#${link}`);
    await eventually(() => page.evaluate(() => document.querySelector("main").dataset.status)).toMatch(
      /done|error/,
    );
    expect(
      await page.$$eval("[role=alert]", (alerts) => alerts.map(({ textContent }) => textContent)),
    ).toEqual([]);
    await page.waitForSelector(selector);
    const result = await page.evaluate(read);
    await page.close();
    expect(errors).toEqual([]);
    return result;
  }

  test("samples a Stan model on the CPU, to the library's draws", async () => {
    const link = "target=stan&sampler=side&walkers=16&warmup=20&steps=30&engine=cpu";
    const { parameters } = await visit(link, ".cm-content");
    const { summary } = await sample(link);
    expect(parameters[0].mean).toBeCloseTo(summary.parameters[0].mean, 5);
  });

  test.each(["gaussian&walkers=32&steps=200", ...ifLong("gaussian&target.dim=300&walkers=8&steps=200")])(
    "samples %s on its own WebGPU",
    async (target) => {
      const { engine, parameters } = await visit(`target=${target}&engine=webgpu`, ".js-line");
      expect(engine).toBe("webgpu");
      for (const { mean, mcse } of parameters) expect(Math.abs(mean)).toBeLessThan(5 * mcse);
    },
  );

  test("solves a case of the lab", async () => {
    const error = await visit(
      "solver=msfem&cells=32&blocks=4",
      "dd",
      () => document.querySelector("dd").textContent,
    );
    expect(error).toMatch(/^[\d.]+%$/);
  });
});
