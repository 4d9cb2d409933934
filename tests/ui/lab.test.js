import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { errorText } from "../../src/present/lab-tables.ts";
import { parsePaint } from "../../src/lab/cases/paint.ts";
import { violationsOn } from "../support/axe.js";
import { solve } from "../support/lab.js";
import { downloaded, eventually, hostSite, keysOf, press, reach } from "../support/site.js";

const site = hostSite({ webgpu: false });
const SMALL = "cells=32&blocks=4";
const STILL = { reducedMotion: "reduce" };

const results = (page) => page.getByRole("region", { name: "Results" });
const shownError = (page) => results(page).locator("dd").first().textContent();
/** Waits until the page shows the error of the case that its address names. */
const solvedAsLinked = (page) =>
  eventually(() => shownError(page)).toBe(errorText(Object.values(solve(page.url()).errors)[0]));

test("the lab is not loaded until it is opened, and both sides keep their place", async () => {
  const page = await site.open("target=ring&steps=50&warmup=20&walkers=32");
  await reach(page, "done");
  const hasSolvers = () =>
    page.evaluate(async () => {
      const scripts = performance.getEntriesByType("resource").filter(({ name }) => name.endsWith(".js"));
      const texts = await Promise.all(scripts.map(async ({ name }) => (await fetch(name)).text()));
      // The targets with coarse models share the basis builders, so this looks for a solver's own entry.
      return texts.some((text) => text.includes("Online adaptive CEM-DG"));
    });
  expect(await hasSolvers()).toBe(false);
  await press(page, "Solver lab");
  await results(page).locator("dd").first().waitFor();
  await solvedAsLinked(page);
  expect(await hasSolvers()).toBe(true);
  await page.getByLabel("Solver", { exact: true }).selectOption("em");
  await press(page, "Watch");
  expect(keysOf(page)).toMatchObject({ target: "ring", steps: "50" });
  await reach(page, "done");
  await press(page, "Solver lab");
  expect(keysOf(page)).toMatchObject({ solver: "em", coefficient: "periodic" });
});

test("a block shows its functions, rounds play, a study is one click, and all can be exported", async () => {
  const page = await site.open(`solver=gmsfem&solver.modes=2&solver.rounds=2&${SMALL}`, STILL);
  await solvedAsLinked(page);
  await page
    .getByRole("button", { name: /^The multiscale solution\./ })
    .click({ position: { x: 10, y: 10 } });
  await page.getByRole("heading", { name: "Block 1, 4" }).waitFor();
  await page.keyboard.press("ArrowRight");
  await page.getByRole("heading", { name: "Block 2, 4" }).waitFor();
  expect(await page.locator(".block li").count()).toBe(16);
  expect(await page.getByRole("img", { name: /^2 kept of/ }).count()).toBe(4);

  const last = await shownError(page);
  await press(page, "Play");
  expect(parseFloat(await shownError(page))).toBeGreaterThan(10 * parseFloat(last));
  await solvedAsLinked(page);

  await press(page, "H");
  expect(keysOf(page)).toMatchObject({ study: "blocks", "study.with": "msfem,cem-cg" });
  await reach(page, "done");
  await eventually(() => page.locator(".legendtext").allTextContents()).toEqual(
    Array(3).fill(expect.stringMatching(/, order -?\d/)),
  );
  const widthOf = async (selector) => (await page.locator(selector).first().boundingBox()).width;
  expect(await widthOf(".plot svg")).toBeCloseTo(await widthOf(".plot"), -1);
  expect(await violationsOn(page)).toBe("");

  await press(page, "Export");
  const read = async (name) => readFileSync(await downloaded(page, name), "utf8");
  expect(JSON.parse(await read("Study as JSON"))).toHaveLength(9);
  expect((await read("Cells, as now shown as CSV")).trim().split("\n")).toHaveLength(1 + 32 * 32);
  expect(await read("Error as PNG")).toMatch(/^.PNG/);
});

test("a painting goes into the link, and can be undone and shared", async () => {
  const page = await site.open(`solver=msfem&${SMALL}`);
  await press(page, "Paint");
  await press(page, "Clear");
  const blank = keysOf(page)["coefficient.paint"];
  const { x, y, width } = await page.getByRole("button", { name: /^Paint the/ }).boundingBox();
  await page.mouse.move(x + 0.2 * width, y + 0.4 * width);
  await page.mouse.down();
  await page.mouse.move(x + 0.8 * width, y + 0.4 * width);
  await page.mouse.up();
  await solvedAsLinked(page);
  const row = parsePaint(keysOf(page)["coefficient.paint"]).subarray(19 * 32, 20 * 32);
  expect(row.join("")).toBe("0".repeat(6) + "1".repeat(20) + "0".repeat(6));
  await press(page, "Share or embed");
  const embed = await site.open(await page.getByRole("link", { name: "Preview" }).getAttribute("href"));
  await eventually(() => shownError(embed)).toBe(await shownError(page));
  await page.goBack();
  expect(keysOf(page)["coefficient.paint"]).toBe(blank);
});

test("a long solve reports progress and is cancelled, and mistakes are mended by a click", async () => {
  const page = await site.open("solver=cem-dg&cells=256");
  await page.getByRole("progressbar", { name: "Finding local modes" }).waitFor();
  await press(page, "Cancel");
  await reach(page, "paused");
  await eventually(() => page.workers().length).toBe(0);

  await page.goto(`${site.url}#solver=cem-dg-wave-explicit&cells=16&blocks=5&problem.step=0.05`);
  expect(await page.getByRole("alert").textContent()).toMatch(/5 blocks do not divide 16 cells/);
  await press(page, "Use blocks=4");
  await page.getByRole("alert").filter({ hasText: "unstable" }).getByRole("button").click();
  await reach(page, "done");
});

test("the lesson waits for a prediction, and fits a phone in the dark", async () => {
  const page = await site.open("solver=msfem", {
    ...STILL,
    viewport: { width: 360, height: 740 },
    colorScheme: "dark",
  });
  await press(page, "Lessons");
  await page.getByText("Why a coarse grid fails").click();
  await reach(page, "paused");
  await press(page, "It is too low");
  await solvedAsLinked(page);
  expect(await page.evaluate(() => document.documentElement.scrollWidth)).toBe(360);
  expect(await violationsOn(page)).toBe("");
});
