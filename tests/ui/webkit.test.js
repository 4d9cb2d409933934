/** These tests cover the built site in WebKit. */
import { readFileSync } from "node:fs";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { sample } from "../../src/index.ts";
import { figuresFit, layoutFaults } from "../support/layout.js";
import { eventually, hostSite } from "../support/site.js";
import { LONG } from "../support/tier.js";
import { HAS_WEBKIT, launchWebKit } from "../support/webkit.js";

/** WebDriver cannot report a page's errors, so the page lists them itself. */
const LISTENER = `<script>
  window.errors = [];
  addEventListener("error", ({ message }) => errors.push(message));
  addEventListener("unhandledrejection", ({ reason }) => errors.push(String(reason)));
  console.error = (...words) => errors.push(words.join(" "));
</script>`;

function paintedPixels() {
  const canvas = document.querySelector(".stage canvas");
  const { data } = canvas.getContext("2d").getImageData(0, 0, canvas.width, canvas.height);
  return data.filter((value, k) => k % 4 === 3 && value > 0).length;
}

describe.runIf(LONG && HAS_WEBKIT)("WebKit", () => {
  const site = hostSite({ webgpu: false });
  let browser;
  let visits = 0;
  beforeAll(async () => {
    const index = readFileSync("dist/site/index.html", "utf8");
    site.overrides.set("/listening.html", index.replace("<head>", `<head>${LISTENER}`));
    browser = await launchWebKit();
    await browser.driver.manage().window().setRect({ width: 1300, height: 820 });
  });
  afterAll(() => browser?.close());

  const inPage = (script, ...given) => browser.driver.executeScript(script, ...given);

  /** Opens a link, waits for its end and for `selector`, and expects a sound page. */
  async function visit(link, selector, width = 1280) {
    const { driver } = browser;
    // The window cannot be made as narrow as a phone, but a frame can.
    site.overrides.set(
      "/frame.html",
      `<body style="margin:0"><iframe src="listening.html#${link}" style="border:0;width:${width}px;height:720px"></iframe>`,
    );
    await driver.get(`${site.url}frame.html?${++visits}`);
    await driver.switchTo().frame(0);
    await eventually(() => inPage(() => document.querySelector("main").dataset.status)).toMatch(/done|error/);
    expect(await inPage(() => document.querySelector("[role=alert]")?.textContent)).toBeNull();
    await eventually(() => inPage((wanted) => document.querySelector(wanted) !== null, selector)).toBe(true);
    await eventually(() => inPage(figuresFit)).toBe(true);
    expect(await inPage(layoutFaults)).toEqual([]);
    expect(await inPage(() => window.errors)).toEqual([]);
  }

  test("samples a Stan model to the library's draws, and draws its walkers", async () => {
    const link = "target=stan&sampler=side&walkers=16&warmup=20&steps=30&engine=cpu";
    await visit(link, ".js-line");
    const { parameters } = await inPage(() => window.walkerlab.summary());
    const { summary } = await sample(link);
    expect(parameters[0].mean).toBeCloseTo(summary.parameters[0].mean, 5);
    await eventually(() => inPage(paintedPixels)).toBeGreaterThan(200);
  });

  // oxlint-disable-next-line vitest/expect-expect -- a visit makes the assertions
  test.each([
    ["target=mixture&sampler=de&walkers=32&warmup=10&steps=20", ".js-line", 360],
    [
      "sampler=side&sampler2=hmc&walkers=32&warmup=10&steps=20&view.mode=race&view.layout=presenter",
      ".js-line",
      1280,
    ],
    [
      "target=groundwater&target.mesh=8&sampler=pcn&walkers=16&warmup=10&steps=10&view.layout=presenter",
      ".fields image",
      1280,
    ],
    ["solver=gmsfem&cells=32&blocks=4&view.layout=page", ".block li", 900],
  ])("runs and lays out %s", visit);
});
