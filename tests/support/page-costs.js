/** This measures what the built page costs a visitor. */
import { readFileSync } from "node:fs";
import { gzipSync } from "node:zlib";
import { sum } from "d3-array";

/** Goes to `address`, and gives the gzipped bytes of the scripts that any thread had asked for when the first walkers were drawn. */
export async function scriptBeforeWalkers(context, address) {
  const requests = [];
  context.on("request", (request) => requests.push(request));
  const page = await context.newPage();
  await page.addInitScript(() => {
    new MutationObserver(() => {
      if (document.querySelector("main[data-engine] :is(.stage canvas, .sketch svg)"))
        window.drawnAt ??= Date.now();
    }).observe(document, { subtree: true, childList: true, attributes: true });
  });
  await page.goto(address);
  const drawnAt = await (await page.waitForFunction(() => window.drawnAt)).jsonValue();
  const paths = new Set();
  for (const request of requests.filter((each) => /assets\/[^/]+\.js$/.test(each.url()))) {
    await request.response();
    if (request.timing().startTime < drawnAt) paths.add(request.url().split("/").at(-1));
  }
  return sum(paths, (name) => gzipSync(readFileSync(`dist/site/assets/${name}`)).length);
}

/**
 * Gives the bytes that the page and all its workers hold, once garbage is collected. The page must be cross-origin
 * isolated.
 */
export const memoryOf = (page) =>
  page.evaluate(async () => (await performance.measureUserAgentSpecificMemory()).bytes);

/** A host must send these for its pages to be measured so, and a browser needs the flag to answer at once. */
export const ISOLATING = {
  "cross-origin-opener-policy": "same-origin",
  "cross-origin-embedder-policy": "require-corp",
};
export const EAGER_MEMORY = "--enable-blink-features=ForceEagerMeasureMemory";
