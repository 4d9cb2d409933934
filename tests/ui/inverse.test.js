import { expect, test } from "vitest";
import { eventually, finalSummary, hostSite, keysOf, press, reach } from "../support/site.js";

const site = hostSite({ webgpu: false });
const sensorsOf = (page) =>
  keysOf(page)
    ["target.sensors"].split(";")
    .map((place) => place.split(",").map(Number));

test("sensors, noise and truth are edited in the sketch, and kept in the link", async () => {
  const page = await site.open(
    "target=groundwater&target.mesh=8&target.modes=3&target.sensors=0.2,0.2;0.8,0.8&warmup=10&steps=10&view.chart=table",
  );
  await reach(page, "done");
  const centreOf = async (k) => {
    const { x, y, width, height } = await page.locator(".sensor").nth(k).boundingBox();
    return [x + width / 2, y + height / 2];
  };
  const [left, bottom] = await centreOf(0);
  const [right, top] = await centreOf(1);

  await page.mouse.click(left, top);
  expect(sensorsOf(page)[2]).toEqual([expect.closeTo(0.2, 1), expect.closeTo(0.8, 1)]);
  await page.mouse.move(left, bottom);
  await page.mouse.down();
  await page.mouse.move(right, bottom, { steps: 3 });
  await page.mouse.up();
  expect(sensorsOf(page)[0]).toEqual([expect.closeTo(0.8, 1), expect.closeTo(0.2, 1)]);
  await press(page, "Remove the sensor");
  await page.getByRole("application").press("Enter");
  await page.keyboard.press("ArrowRight");
  expect(sensorsOf(page)).toEqual([
    [expect.toSatisfy((x) => x > 0.81), expect.closeTo(0.8, 2)],
    expect.anything(),
  ]);

  await press(page, "New truth");
  await page.getByLabel("Noise", { exact: true }).fill("0.2");
  await page.keyboard.press("Enter");
  expect(keysOf(page)).toMatchObject({ "target.draw": "1", "target.noise": "0.2" });
  const { parameters } = await finalSummary(page);
  expect((await finalSummary(await site.open(page.url()))).parameters).toEqual(parameters);
  await press(page, "Standard truth, noise and sensors");
  await eventually(() => page.locator(".sensor").count()).toBe(33);
});

test("filters race beside the truth, and a collapse is called out", async () => {
  const page = await site.open(
    "target=stochastic-ns&target.modes=2&sampler=pf-bootstrap&sampler2=auto&steps=2",
  );
  await finalSummary(page);
  await eventually(() => page.locator(".lane image").count()).toBe(3);
  expect(await page.locator(".lane .verdict-line strong").allTextContents()).toEqual([
    "Do not trust this run",
    "No sign of trouble",
  ]);
  await page
    .getByRole("img", { name: "Error, ESS and stages" })
    .locator(".scatterlayer")
    .first()
    .waitFor({ state: "attached" });
});

test("a long set-up shows its progress, and can be cancelled", async () => {
  const page = await site.open("target=ode-coefficient&target.mesh=1000");
  await page.getByRole("progressbar", { name: /prior's modes|Setting up/ }).waitFor();
  await press(page, "Cancel");
  await reach(page, "paused");
  await page.goto(`${site.url}#target=ode-coefficient&warmup=10&steps=10`);
  expect((await finalSummary(page)).steps).toBe(10);
});
