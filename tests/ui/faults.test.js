/** Each fault ends in a running page or a clear message, with the visitor's preset and model kept. */
import { describe, expect, test } from "vitest";
import { sample } from "../../src/index.ts";
import {
  IDLE,
  eventually,
  finalSummary,
  hostSite,
  keysOf,
  press,
  reach,
  summaryOf,
} from "../support/site.js";

const MODEL = "target=formula&target.logp=-(q-3)^2&sampler=side&walkers=16&seed=7";
const alerts = async (page) => (await page.getByRole("alert").allTextContents()).join();

async function expectRunningAsBefore(page, keys) {
  await reach(page, "running");
  const { evaluations } = await summaryOf(page);
  await eventually(async () => (await summaryOf(page)).evaluations.density).toBeGreaterThan(
    evaluations.density,
  );
  expect(keysOf(page)).toEqual(keys);
}

describe("on WebGPU", () => {
  const site = hostSite();

  /** Runs `act` in the sampling worker, on the device, at its next submission. */
  const atNextSubmission = (page, act) =>
    page.workers()[0].evaluate(`{
      const { createCommandEncoder } = GPUDevice.prototype;
      GPUDevice.prototype.createCommandEncoder = function () {
        GPUDevice.prototype.createCommandEncoder = createCommandEncoder;
        (${act})(this);
        return this.createCommandEncoder();
      };
    }`);

  test("a lost device, and then one that is out of memory, in mid-run", async () => {
    const page = await site.open(`${MODEL}&engine=webgpu&view.speed=10&view.chart=table`);
    await reach(page, "running");
    const keys = keysOf(page);
    await atNextSubmission(page, (device) => device.destroy());
    await eventually(() => alerts(page)).toMatch(/device was lost.*on a new device/);
    await expectRunningAsBefore(page, keys);
    expect(await page.getAttribute("main", "data-engine")).toBe("webgpu");

    await atNextSubmission(page, (device) =>
      device.dispatchEvent(
        new GPUUncapturedErrorEvent("uncapturederror", { error: new GPUOutOfMemoryError("no room") }),
      ),
    );
    await eventually(() => alerts(page)).toMatch(/ran out of memory.*on the CPU/);
    await expectRunningAsBefore(page, keys);
    expect(await page.getAttribute("main", "data-engine")).toBe("cpu");
  });

  test("controls that change faster than kernels compile", async () => {
    const page = await site.open("walkers=16&warmup=10&steps=20&engine=webgpu&view.chart=table");
    await reach(page, "done");
    for (const id of ["nuts", "slice", "aldi", "eqn-local", "hmc", "walk", "de", "stretch"])
      await page.getByLabel("Sampler", { exact: true }).selectOption(id);
    expect(await finalSummary(page)).toMatchObject({
      engine: "webgpu",
      link: expect.stringMatching(/sampler=stretch&/),
    });
    expect(await alerts(page)).toBe("");
    await eventually(() => page.workers().length).toBe(1);
  });
});

describe("on the CPU", () => {
  const site = hostSite({ webgpu: false });

  test.each([
    ["throws", () => void setTimeout(() => new Float64Array(2 ** 45)), /stopped \(.*RangeError/],
    ["is killed", () => void setTimeout(() => close()), /stopped \(it was ended/],
  ])("a worker that %s in mid-run", async (_, crash, message) => {
    const page = await site.open(`${MODEL}&view.speed=10&view.chart=table`);
    await reach(page, "running");
    const keys = keysOf(page);
    site.excuse(/RangeError|Array buffer|typed array/);
    await page.workers()[0].evaluate(crash);
    await reach(page, "error");
    expect(await alerts(page)).toMatch(message);
    await press(page, "Reset");
    await expectRunningAsBefore(page, keys);
  });

  test("memory that cannot be had", async () => {
    const page = await site.open(`${MODEL}&view.speed=10&view.chart=table`);
    await reach(page, "running");
    const keys = keysOf(page);
    await page.workers()[0].evaluate(() => {
      Float64Array.prototype.slice = () => new ArrayBuffer(2 ** 52);
    });
    await reach(page, "error");
    expect(await alerts(page)).toMatch(/too little memory.*fewer/);
    await press(page, "Reset");
    await expectRunningAsBefore(page, keys);
  });

  test("a hidden tab, which has no frames and slow timers", async () => {
    const link = `${MODEL}&warmup=20&steps=200`;
    const page = await site.open(link, {
      prepare: () => {
        const frames = [];
        const frame = requestAnimationFrame;
        const timer = setTimeout;
        Object.defineProperty(document, "visibilityState", { value: "hidden", configurable: true });
        window.requestAnimationFrame = (paint) => frames.push(paint);
        window.setTimeout = (act, ms) => timer(act, Math.max(1000, ms ?? 0));
        window.reveal = () => {
          Object.assign(window, { requestAnimationFrame: frame, setTimeout: timer });
          frames.forEach((paint) => frame(paint));
        };
      },
    });
    await eventually(() => page.evaluate(() => document.querySelector("main").dataset.status)).toBe("done");
    await page.evaluate(() => window.reveal());
    await page.locator(".js-line").first().waitFor({ state: "attached" });
    expect((await finalSummary(page)).parameters[0].mean).toBeCloseTo(
      (await sample(link)).summary.parameters[0].mean,
      9,
    );
  });

  test.each([
    [
      "full",
      () => {
        Storage.prototype.setItem = () => {
          throw new DOMException("The quota has been exceeded.", "QuotaExceededError");
        };
      },
    ],
    [
      "denied",
      () => {
        const get = () => {
          throw new DOMException("Access is denied.", "SecurityError");
        };
        for (const name of ["localStorage", "indexedDB"]) Object.defineProperty(window, name, { get });
      },
    ],
  ])("storage that is %s", async (_, spoil) => {
    const page = await site.open(`${MODEL}&view.speed=10&view.chart=table`, { prepare: spoil });
    await reach(page, "running");
    const keys = keysOf(page);
    await page.locator(".cm-content").click();
    await page.keyboard.type(" + (");
    await press(page, "Dark theme");
    await press(page, "Presets");
    await press(page, "Save");
    expect(await page.getByRole("dialog").getByRole("alert").textContent()).toMatch(
      /full or closed.*Copy the link/,
    );
    await press(page, "Close");
    expect(await page.locator(".cm-content").textContent()).toBe("-(q-3)^2 + (");
    await expectRunningAsBefore(page, keys);
  });

  test("a link that a mail client has cut short", async () => {
    const page = await site.open("target=stan&view.chart=table");
    await reach(page, "running");
    const whole = new URL(page.url()).hash;
    const upTo = (text) => whole.slice(0, whole.indexOf(text) + text.length);
    for (const [cut, status, message] of [
      [whole.slice(0, 76), "error", /target.code cannot be unpacked.*cut short/],
      [upTo("&warmup=5"), "running", /seems to have been cut short/],
      [upTo("&ensem"), "error", /unknown key, "ensem"/],
    ]) {
      await page.evaluate((hash) => (location.hash = hash), cut);
      await eventually(() => alerts(page)).toMatch(message);
      await reach(page, status);
      expect(page.url()).toContain(cut);
    }
  });

  test("a part of the page that cannot be loaded", async () => {
    const page = await site.open("", { unreachable: /assets\/(scattering|Share)-/ });
    await reach(page, "running");
    await press(page, "Share or embed");
    await eventually(() => alerts(page)).toMatch(/could not be loaded/);
    await page.evaluate(() => (location.hash = "target=scatter-kite&seed=7"));
    await reach(page, "error");
    expect(page.url()).toMatch(/#target=scatter-kite&seed=7$/);
  });

  test("a part of the page that is slow to load, while a link names another", async () => {
    const context = await site.context();
    await context.route(/assets\/scattering-/, () => {});
    const page = await context.newPage();
    const asked = page.waitForRequest(/assets\/lazy-/);
    await page.goto(`${site.url}#${IDLE}`);
    await page.evaluate(`import("${(await asked).url()}").then(() => {})`);
    await page.evaluate(() => (location.hash = "sampler=mala&warmup=0&steps=5"));
    await page.waitForSelector("main:is([data-status=done], [data-status=error])");
    expect(await alerts(page)).toBe("");
  });
});
