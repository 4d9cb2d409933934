/** What the built page costs a visitor. */
import { readFileSync } from "node:fs";
import { gzipSync } from "node:zlib";
import { sum } from "d3-array";

/** Goes to `address`, and gives the gzipped bytes of the scripts that any thread had asked for when the first walkers were drawn. */
export async function scriptBeforeWalkers(context, address) {
  const scripts = new Set();
  context.on("request", (request) => scripts.add(/assets\/[^/]+\.js$/.exec(request.url())?.[0]));
  const page = await context.newPage();
  const seen = new Promise(
    (resolve) => void page.exposeFunction("tellOfWalkers", () => resolve([...scripts])),
  );
  await page.addInitScript(() => {
    const watch = new MutationObserver(() => {
      if (
        !document.querySelector(".stage canvas, .sketch svg") ||
        !document.querySelector("main[data-engine]")
      )
        return;
      watch.disconnect();
      window.tellOfWalkers();
    });
    watch.observe(document, { subtree: true, childList: true, attributes: true });
  });
  await page.goto(address);
  return sum((await seen).filter(Boolean), (path) => gzipSync(readFileSync(`dist/site/${path}`)).length);
}

/** The bytes that the page and all its workers hold, once garbage is collected. The page must be cross-origin isolated. */
export const memoryOf = (page) =>
  page.evaluate(async () => (await performance.measureUserAgentSpecificMemory()).bytes);

/** For a host whose pages are to be measured so, and for a browser that is to answer at once. */
export const ISOLATING = {
  "cross-origin-opener-policy": "same-origin",
  "cross-origin-embedder-policy": "require-corp",
};
export const EAGER_MEMORY = "--enable-blink-features=ForceEagerMeasureMemory";
