/** The built site, served under a path of its own, in a real browser. */
import { once } from "node:events";
import { createServer } from "node:http";
import { chromium } from "playwright";
import sirv from "sirv";
import { afterAll, afterEach, beforeAll, expect } from "vitest";
import { launchOptions } from "../../scripts/chromium.js";

const BASE = "/courses/mcmc/";

export function hostSite({ webgpu = true } = {}) {
  const files = sirv("dist/site", { dev: true });
  const site = {
    /** These paths are served from here in place of the build's. */
    overrides: new Map(),
    server: createServer((request, response) => {
      if (!request.url.startsWith(BASE)) return response.writeHead(404).end();
      request.url = request.url.slice(BASE.length - 1).split("?")[0];
      if (!site.overrides.has(request.url)) return files(request, response);
      return response
        .writeHead(200, { "content-type": request.url.endsWith(".js") ? "text/javascript" : "text/html" })
        .end(site.overrides.get(request.url));
    }),
  };
  let browser;
  let errors = [];

  let excused;

  /** Lets uncaught errors of this kind be, for the rest of a test. */
  site.excuse = (pattern) => (excused = pattern);
  site.context = async (options) => {
    const context = await browser.newContext({
      viewport: { width: 1366, height: 800 },
      serviceWorkers: "block",
      permissions: ["clipboard-read", "clipboard-write"],
      ...options,
    });
    context.setDefaultTimeout(90_000);
    context.on("weberror", (error) => errors.push(error.error().stack || error.error().message));
    return context;
  };
  /** `prepare` runs in the page before its own scripts, and requests that match `unreachable` fail. */
  site.open = async (hash = "", { prepare, unreachable, ...options } = {}) => {
    const context = await site.context(options);
    if (prepare) await context.addInitScript(prepare);
    if (unreachable) await context.route(unreachable, (route) => route.abort());
    const page = await context.newPage();
    await page.goto(hash.startsWith("http") ? hash : `${site.url}#${hash}`);
    return page;
  };

  beforeAll(async () => {
    await once(site.server.listen(0, "127.0.0.1"), "listening");
    site.url = `http://127.0.0.1:${site.server.address().port}${BASE}`;
    browser = await chromium.launch(launchOptions({ webgpu }));
  });
  afterEach(async () => {
    await Promise.all(browser.contexts().map((context) => context.close()));
    const seen = errors.filter((error) => !excused?.test(error));
    [errors, excused] = [[], undefined];
    expect(seen).toEqual([]);
  });
  afterAll(async () => {
    await browser.close();
    site.server.close();
  });
  return site;
}

/** For a test that is not about the run: it spares the machine the charts and the speed. */
export const IDLE = "view.speed=1&view.chart=table";

export const reach = (page, status) => page.waitForSelector(`main[data-status=${status}]`);
export const press = (page, name) => page.getByRole("button", { name, exact: true }).click();
export const summaryOf = (page) => page.evaluate(() => window.walkerlab.summary());
export const keysOf = (page) => Object.fromEntries(new URLSearchParams(new URL(page.url()).hash.slice(1)));
export const eventually = (read) => expect.poll(read, { timeout: 90_000 });

/** Gives the summary of a run that has ended, once it is the one that the address names. */
export async function finalSummary(page) {
  const isFinal = async () => {
    const { link, steps, lanes } = await summaryOf(page);
    return (
      page.url().includes(link) &&
      steps === Number(keysOf(page).steps) &&
      (lanes ?? []).every((lane) => lane.steps > 0)
    );
  };
  await eventually(isFinal).toBe(true);
  await reach(page, "done");
  return summaryOf(page);
}

export async function downloaded(page, name) {
  const [download] = await Promise.all([page.waitForEvent("download"), press(page, name)]);
  return download.path();
}
