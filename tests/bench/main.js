/** Compares Walkerlab with its peers, in one run on one machine. Only the ratios travel. Name tables to run only those. */
import { cpus } from "node:os";
import { chromium } from "playwright";
import { createServer } from "vite";
import { launchOptions } from "../../scripts/chromium.js";

const TABLES = {
  engines: "Updates a second",
  samplers: "A second",
  walkers: "Updates a second",
  cores: "Seconds",
  page: "The page",
  auto: "Least ESS per 1,000 gradients",
  solves: "Groundwater solves a second",
  pictures: "Seconds to a picture",
  screening: "Median ESS a second",
  "solver-lab": "Solver lab",
  models: "Your own model",
};

const names = process.argv.length > 2 ? process.argv.slice(2) : Object.keys(TABLES);
if (names.some((name) => !Object.hasOwn(TABLES, name))) {
  console.error(`The tables are ${Object.keys(TABLES).join(", ")}.`);
  process.exit(2);
}

const server = await createServer({
  configFile: false,
  logLevel: "error",
  server: { host: "127.0.0.1", port: 0, watch: null },
  optimizeDeps: { entries: ["tests/bench/{ours,peers}.js"] },
});
await server.listen();
const browser = await chromium.launch(launchOptions());

/** In a fresh page, so that no contender inherits another's garbage or device. */
async function inFreshPage(action, argument) {
  const page = await browser.newPage();
  await page.goto(`${server.resolvedUrls.local[0]}tests/bench/stretch.py?raw`);
  return page.evaluate(action, argument).finally(() => page.close());
}

/** This is a function of one of these files, to be called in the browser. */
const inBrowser =
  (file, name, ...first) =>
  (...rest) =>
    inFreshPage(async (call) => (await import(`/tests/bench/${call.file}.js`))[call.name](...call.args), {
      file,
      name,
      args: [...first, ...rest],
    });

const serialised = (cell) =>
  typeof cell !== "number"
    ? (cell ?? "–")
    : cell >= 1e4
      ? cell.toExponential(1)
      : Number(cell.toPrecision(3));
const row = (cells) => console.log(`| ${cells.map(serialised).join(" | ")} |`);

try {
  const adapter = await inFreshPage(async () => {
    const { info } = await navigator.gpu.requestAdapter();
    return `${info.vendor} ${info.architecture}${info.isFallbackAdapter ? " (software: its rows compare only with each other)" : ""}`;
  });
  console.log(`${cpus().length} × ${cpus()[0].model}; Chromium ${browser.version()}; adapter: ${adapter}`);
  for (const name of names) {
    const { columns, rows } = await server.ssrLoadModule(`/tests/bench/${name}.js`);
    console.log();
    row([TABLES[name], ...columns]);
    row(["---", ...columns.map(() => "---")]);
    for await (const cells of rows({ inBrowser })) row(cells);
  }
} finally {
  await browser.close();
  await server.close();
}
