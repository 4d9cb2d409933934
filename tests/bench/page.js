/**
 * This measures the built page: script before the first walkers, long tasks, and memory. `MINUTES` is the length of the
 * long run.
 */
import { once } from "node:events";
import { createServer } from "node:http";
import { max } from "d3-array";
import { chromium } from "playwright";
import sirv from "sirv";
import { launchOptions } from "../../scripts/chromium.js";
import { targets } from "../../src/targets/index.ts";
import { EAGER_MEMORY, ISOLATING, memoryOf, scriptBeforeWalkers } from "../support/page-costs.js";

const MINUTES = Number(process.env.MINUTES ?? 10);
const LINKS = ["", "engine=webgpu", "target=groundwater&sampler=pcn", "target=stan"];

export const columns = ["Measured", "Goal"];

async function* longTasks(page, url) {
  await page.addInitScript(() => {
    window.tasks = [];
    new PerformanceObserver((list) =>
      window.tasks.push(...list.getEntries().map(({ duration }) => duration)),
    ).observe({
      type: "longtask",
    });
  });
  const since = async () => {
    const tasks = await page.evaluate(() => window.tasks.splice(0));
    return tasks.length > 0 ? `${tasks.length}, of up to ${Math.round(max(tasks))} ms` : "none";
  };
  await page.goto(url);
  await page.waitForFunction(() => document.querySelector("main[data-engine]"));
  await since();
  await page.waitForFunction(() => document.querySelector(".js-line"));
  await page.waitForTimeout(500);
  yield ["Tasks over 50 ms, from the first walkers to the first chart", await since(), "none"];
  await page.waitForTimeout(30_000);
  yield ["Tasks over 50 ms, in the next 30 s", await since(), "none"];
}

async function megabytes(page, rounds, spend) {
  const found = [];
  for (let round = 0; round < rounds; round++) {
    await spend();
    found.push(Math.round((await memoryOf(page)) / 1e6));
  }
  return found.join(", ");
}

async function switchTo(page, id) {
  await page.evaluate((hash) => (location.hash = hash), `target=${id}&warmup=0&steps=3`);
  const shown = () => page.evaluate(async () => (await window.walkerlab.summary()).link);
  while (!(await shown()).includes(`target=${id}&`));
  await page.waitForFunction(() => document.querySelector("main[data-status=done]"));
}

export async function* rows() {
  const files = sirv("dist/site", {
    dev: true,
    setHeaders: (response) => response.setHeaders(new Headers(ISOLATING)),
  });
  const server = createServer(files).listen(0, "127.0.0.1");
  await once(server, "listening");
  const url = `http://127.0.0.1:${server.address().port}/`;
  const open = (webgpu) => {
    const options = launchOptions({ webgpu, whole: true });
    return chromium.launch({ ...options, args: [...options.args, EAGER_MEMORY] });
  };
  const settings = { viewport: { width: 1366, height: 800 }, serviceWorkers: "block" };

  const withAdapter = await open(true);
  for (const link of LINKS) {
    const context = await withAdapter.newContext(settings);
    yield [
      `KB of script before the walkers of #${link}`,
      (await scriptBeforeWalkers(context, `${url}#${link}`)) / 1000,
      300,
    ];
    await context.close();
  }
  await withAdapter.close();

  // Drawing through a software GPU would be timed as the page's own work.
  const browser = await open(false);
  const page = await browser.newPage(settings);
  yield* longTasks(page, url);
  yield [
    `MB after each fifth of ${MINUTES} minutes`,
    await megabytes(page, 5, () => page.waitForTimeout(12_000 * MINUTES)),
    "flat",
  ];
  const ids = targets
    .filter(({ offers }) => !offers.includes("coarse-levels"))
    .map(({ id }) => id)
    .slice(0, 20);
  const round = async () => {
    for (const id of ids) await switchTo(page, id);
  };
  yield ["MB after each 20 of 100 switches of target", await megabytes(page, 5, round), "flat"];
  await browser.close();
  server.close();
}
