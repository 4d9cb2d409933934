import { spawn } from "node:child_process";
import { once } from "node:events";
import { describe, expect, test } from "vitest";
import { sample } from "../../src/index.ts";
import { COMMAND } from "../support/command.js";
import {
  IDLE,
  eventually,
  finalSummary,
  keysOf,
  press,
  reach,
  summaryOf,
  hostSite,
} from "../support/site.js";

const picture = (page) =>
  page
    .locator(".stage canvas")
    .first()
    .evaluate((canvas) => canvas.toDataURL());
const choose = (page, label, value) => page.getByLabel(label, { exact: true }).selectOption(value);

async function type(page, label, text) {
  await page.getByLabel(label, { exact: true }).fill(text);
  await page.keyboard.press("Enter");
}

describe.each([
  { webgpu: true, engine: "webgpu" },
  { webgpu: false, engine: "cpu" },
])("with an adapter: $webgpu", ({ webgpu, engine }) => {
  const site = hostSite({ webgpu });

  test("samples, takes another target and sampler, and its link gives the same summary in a new page", async () => {
    const page = await site.open("engine=webgpu&walkers=64&view.chart=table");
    await reach(page, "running");
    expect(await page.getAttribute("main", "data-engine")).toBe(engine);
    const first = await picture(page);
    await eventually(() => picture(page)).not.toBe(first);
    expect((await page.getByRole("alert").allTextContents()).join()).toMatch(
      webgpu ? /^$/ : /no WebGPU adapter.*on the CPU/,
    );

    await choose(page, "Target", "gaussian");
    await choose(page, "Sampler", "hamiltonian-walk");
    await page.getByText("Run settings").click();
    await type(page, "Steps", "400");
    const summary = await finalSummary(page);
    expect(summary).toMatchObject({
      engine,
      verdict: "ok",
      link: expect.stringMatching(/target=gaussian&.*sampler=hamiltonian-walk&/),
    });

    await press(page, "Copy link");
    const again = await finalSummary(
      await site.open(await page.evaluate(() => navigator.clipboard.readText())),
    );
    expect({ ...again, seconds: 0 }).toEqual({ ...summary, seconds: 0 });
  });

  test("shows the fields of the groundwater posterior", async () => {
    const page = await site.open("target=groundwater&sampler=pcn&warmup=5&steps=10&engine=webgpu");
    expect(await finalSummary(page)).toMatchObject({ engine });
    expect(await page.locator(".fields text").allTextContents()).toEqual(
      expect.arrayContaining(["Truth", "Posterior mean", "Posterior spread (sd)"]),
    );
    await page.getByRole("img", { name: "Data fit" }).locator(".point").first().waitFor();
  });
});

describe("the page", () => {
  const site = hostSite({ webgpu: false });

  test("opens already sampling Rosenbrock, with the whole state in its address", async () => {
    const page = await site.open();
    await reach(page, "running");
    expect(keysOf(page)).toMatchObject({ v: "1", target: "rosenbrock", "target.b": "3", seed: "1" });
    await page.getByRole("img", { name: "Trace" }).locator(".js-line").first().waitFor({ state: "attached" });
    await page.locator(".katex").first().waitFor();
    expect(await page.getByRole("region", { name: "Statistics" }).textContent()).toMatch(
      /CPU, float64, (\d cores, )?because/,
    );
  });

  test("gives the draws that the library gives, however it is paused and stepped", async () => {
    const link = "sampler=stretch&walkers=16&warmup=10&steps=60";
    const page = await site.open(`${link}&view.speed=3&view.chart=table`);
    await reach(page, "running");
    await press(page, "Pause");
    await reach(page, "paused");
    await press(page, "Reset");
    for (let k = 0; k < 12; k++) await press(page, "Step");
    await eventually(async () => (await summaryOf(page)).steps).toBe(2);
    await choose(page, "Speed", "max");
    await press(page, "Play");
    const { parameters } = await finalSummary(page);
    const { summary } = await sample(link);
    expect(parameters[1].mean).toBeCloseTo(summary.parameters[1].mean, 9);
  });

  test("goes back and forward", async () => {
    const page = await site.open(IDLE);
    await choose(page, "Target", "ring");
    await type(page, "Seed", "0");
    await page.goBack();
    await page.goBack();
    await eventually(async () => (await summaryOf(page)).link).toMatch(/target=rosenbrock/);
    await page.goForward();
    await eventually(async () => (await summaryOf(page)).link).toMatch(/target=ring.*seed=1&/);
    expect(await page.getByLabel("Target", { exact: true }).inputValue()).toBe("ring");
  });

  test("shows the latest formula, though an earlier one was still waiting to be set", async () => {
    const context = await site.context();
    let release;
    const held = new Promise((resolve) => (release = resolve));
    await context.route(/katex/, (route) => held.then(() => route.continue()));
    const page = await context.newPage();
    const asked = page.waitForRequest(/katex/);
    await page.goto(`${site.url}#${IDLE}`, { waitUntil: "commit" });
    await asked;
    await page.evaluate(() => (location.hash = "target=ring&sampler=side&steps=1&warmup=0"));
    await reach(page, "done");
    release();
    await eventually(() => page.locator(".formula > span:empty").count()).toBe(0);
    expect(await page.locator(".formula annotation").allTextContents()).toEqual([
      expect.stringContaining("0.25^2"),
      expect.stringContaining("(x_j - x_k)"),
    ]);
  });

  test("shows any two coordinates without restarting", async () => {
    const page = await site.open("target=gaussian-aniso&warmup=0&steps=50&view.chart=table");
    const before = await finalSummary(page);
    await choose(page, "Up", "x16");
    await page.getByRole("img", { name: /walkers in x1 and x16/ }).waitFor();
    expect(await summaryOf(page)).toEqual(before);
  });

  test("explains a slip, runs nothing, and mends it in one click", async () => {
    const page = await site.open("sampler=strech&seed=9");
    await reach(page, "error");
    expect(await page.getByRole("alert").textContent()).toMatch(/"strech".*Did you mean stretch/);
    expect(page.url()).toMatch(/#sampler=strech&seed=9$/);
    await press(page, "Use sampler=stretch");
    await reach(page, "running");
    expect(keysOf(page).seed).toBe("9");
  });

  test.each([
    ["sampler=stretch&spread=0", /full rank/],
    ["seed=%E0%A4", /percent code/],
    ["target=%3Cimg%20src=x%3E", /called "<img src=x>"/],
  ])("refuses %s in words", async (link, message) => {
    const page = await site.open(link);
    await reach(page, "error");
    expect(await page.getByRole("alert").textContent()).toMatch(message);
  });

  test("leaves a run that is too heavy to answer", async () => {
    const page = await site.open(
      "target=gaussian&target.dim=512&sampler=hamiltonian-walk&sampler.leapfrog=1000&view.chart=table",
    );
    await reach(page, "running");
    await page.evaluate(() => (location.hash = "target=ring&warmup=0&steps=20&view.chart=table"));
    expect((await finalSummary(page)).link).toMatch(/ring/);
  });

  test("draws every chart", async () => {
    const page = await site.open("target=funnel&target.dim=3&walkers=32&steps=500");
    await finalSummary(page);
    await page
      .getByText(/R-hat \d/)
      .first()
      .waitFor();
    await page.getByLabel("Hide warm-up").check();
    await page.getByText("warm-up", { exact: true }).waitFor({ state: "detached" });
    for (const [tab, mark] of Object.entries({
      Corner: ".hm",
      ACF: ".js-line",
      Ranks: ".bars",
      Error: ".js-line",
      Table: "tbody td",
    })) {
      await page.getByRole("tab", { name: tab }).click();
      await page.getByRole("tabpanel").locator(mark).first().waitFor({ state: "attached" });
    }
    expect(await page.getByRole("rowheader").allTextContents()).toEqual(["v", "x1", "x2"]);
  });

  test("is served by the command", async () => {
    const server = spawn(process.execPath, [COMMAND, "--port", "0"]);
    try {
      const [address] = /http:\/\/127\.0\.0\.1:\d+\//.exec((await once(server.stdout, "data")).toString());
      expect(
        (await finalSummary(await site.open(`${address}#warmup=0&steps=10&view.chart=table`))).steps,
      ).toBe(10);
    } finally {
      server.kill();
    }
  });
});
