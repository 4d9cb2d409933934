import jsQR from "jsqr";
import { PNG } from "pngjs";
import { describe, expect, test } from "vitest";
import { figuresFit, SIZES } from "../support/layout.js";
import { eventually, hostSite, IDLE, keysOf, press, reach, summaryOf } from "../support/site.js";

const site = hostSite({ webgpu: false });
const PROJECTOR = { viewport: { width: 1280, height: 720 }, reducedMotion: "reduce" };
const BRIEF = "walkers=16&warmup=10&steps=20&view.chart=table";

const layoutOf = (page) => keysOf(page)["view.layout"];
const follow = (page, link) => page.goto(`${site.url}#${link}`);

describe("presenter mode", () => {
  test("keeps the run, and its controls slide in beside the picture when called for", async () => {
    const page = await site.open(`warmup=0&${IDLE}`, PROJECTOR);
    await reach(page, "running");
    await page.keyboard.press("Space");
    await reach(page, "paused");
    const { steps } = await summaryOf(page);
    await page.keyboard.press("p");
    await page.keyboard.press("ArrowRight");
    await eventually(async () => (await summaryOf(page)).steps).toBe(steps + 1);
    expect(await page.getByRole("heading", { level: 1 }).textContent()).toMatch(/^Automatic on Rosenbrock/);
    expect(await page.getByRole("combobox").count()).toBe(0);

    await page.keyboard.press("c");
    const menu = await page.getByRole("combobox", { name: "Target" }).boundingBox();
    expect((await page.locator(".stage").boundingBox()).x).toBeGreaterThan(menu.x + menu.width);
    await page.getByRole("tab", { name: "Ranks" }).click();
    await page.getByRole("region", { name: "Rank plot" }).waitFor();
    await press(page, "Lessons");
    await page.getByRole("button", { name: /Multiple modes/ }).click();
    await page.getByRole("region", { name: "Lesson" }).waitFor();
    expect(await page.getByRole("combobox").count()).toBe(0);
  });

  test("lasts across links, be they sound, broken or on a new page, until it is left", async () => {
    const page = await site.open(`${BRIEF}&view.layout=presenter`, PROJECTOR);
    await reach(page, "done");
    const { link } = await summaryOf(page);
    await follow(page, "solver=msfem&cells=32&blocks=4");
    await eventually(() => layoutOf(page)).toBe("presenter");
    await follow(page, "sampler=strech");
    await page.locator(".presenter .notice").waitFor();
    await page.goto("about:blank");
    await follow(page, link.replace(/^#/, ""));
    await eventually(() => layoutOf(page)).toBe("presenter");
    expect(await page.getByRole("alert").count()).toBe(0);

    await press(page, "Leave presenter mode");
    await follow(page, `target=ring&${BRIEF}`);
    await eventually(() => keysOf(page).v).toBeDefined();
    expect(layoutOf(page)).toBeUndefined();
  });

  test("says that walkers are out of view only when they are", async () => {
    const race = "target=gaussian&sampler=side&sampler2=de&walkers=64&warmup=0&steps=1&view.mode=race";
    const page = await site.open(`${race}&init=exact&view.layout=presenter`, PROJECTOR);
    await reach(page, "done");
    const notes = page.locator(".stage text", { hasText: /out of view|outside/ });
    for (const size of SIZES) {
      await page.setViewportSize(size);
      await eventually(() => page.evaluate(figuresFit)).toBe(true);
      expect([await page.locator(".stage canvas").count(), await notes.count()]).toEqual([2, 0]);
    }
    await follow(page, `${race}&start.x1=1000&spread=0.1`);
    await eventually(() => notes.allTextContents()).toEqual(Array(2).fill(expect.stringMatching(/^100%/)));
  });
});

test("Q fills the screen with a QR code that decodes to the link, and Q closes it", async () => {
  const page = await site.open(`${BRIEF}&view.layout=presenter`, { ...PROJECTOR, colorScheme: "dark" });
  await reach(page, "done");
  await page.keyboard.press("q");
  const code = page.getByRole("img", { name: "QR code of this link" });
  for (const size of SIZES) {
    await page.setViewportSize(size);
    expect((await code.boundingBox()).width).toBeGreaterThan(0.95 * Math.min(size.width, size.height));
    const { data, width, height } = PNG.sync.read(await page.screenshot());
    expect(jsQR(new Uint8ClampedArray(data), width, height)?.data).toBe(
      page.url().replace("&view.layout=presenter", ""),
    );
  }
  await page.keyboard.press("q");
  await code.waitFor({ state: "detached" });
});

describe("an embed", () => {
  const RACE = `sampler=side&sampler2=de&${BRIEF}&view.mode=race&view.layout=embed`;

  test("of a race has only the panels that were ticked", async () => {
    const page = await site.open(`${RACE}&view.panels=cloud`);
    await reach(page, "done");
    const parts = [".stage", ".standings", ".plot", ".lane .verdict-line"];
    const counts = () => Promise.all(parts.map((part) => page.locator(`${part}:visible`).count()));
    await page.locator(".stage canvas").first().waitFor();
    expect(await counts()).toEqual([2, 0, 0, 0]);
    await follow(page, `${RACE}&view.panels=stats,error`);
    await eventually(counts).toEqual([0, 1, 1, 0]);
    await follow(page, `${RACE}&view.panels=verdict`);
    await eventually(counts).toEqual([0, 0, 0, 2]);
  });

  test("adds nothing to its host's history", async () => {
    site.overrides.set(
      "/course.html",
      `<iframe src="./#${RACE}&view.controls=target" width=900 height=560></iframe>`,
    );
    const page = await site.open(`${site.url}course.html`);
    const length = () => page.evaluate(() => history.length);
    const before = await length();
    await page.frameLocator("iframe").getByRole("combobox", { name: "Target" }).selectOption("ring");
    await eventually(() => page.frames()[1].url()).toMatch(/target=ring.*view.layout=embed/);
    expect(await length()).toBe(before);
  });
});

test("a phone's tabs are high enough for a finger", async () => {
  const page = await site.open(BRIEF, { viewport: SIZES[0] });
  await reach(page, "done");
  const heights = await page
    .locator(".tabs button")
    .evaluateAll((tabs) => tabs.map((tab) => tab.offsetHeight));
  expect(heights).toHaveLength(12);
  expect(Math.min(...heights)).toBeGreaterThanOrEqual(44);
});
