/** Compares the engines with their peers, in one run on one machine. Only the ratios travel. */
import { execFileSync } from "node:child_process";
import { cpus } from "node:os";
import { chromium } from "playwright";
import { createServer } from "vite";
import { launchOptions } from "../../scripts/chromium.js";
import { findPython } from "../../scripts/python.js";
import { SECONDS, SIZES } from "./sizes.js";

const [only = ""] = process.argv.slice(2);
const server = await createServer({
  configFile: false,
  logLevel: "error",
  server: { host: "127.0.0.1", port: 0 },
  optimizeDeps: { entries: ["tests/bench/{ours,peers}.js"] },
});
await server.listen();
const browser = await chromium.launch(launchOptions());

/** In a fresh page, so that no contender inherits another's garbage or device. */
async function inBrowser(action, argument) {
  const page = await browser.newPage();
  await page.goto(`${server.resolvedUrls.local[0]}tests/bench/stretch.py?raw`);
  return page.evaluate(action, argument).finally(() => page.close());
}

const contender =
  (file, name, ...args) =>
  (size) =>
    inBrowser(async (call) => (await import(`/tests/bench/${call.file}.js`))[call.name](...call.args), {
      file,
      name,
      args: [...args, ...size],
    });

const python = findPython();
const CONTENDERS = {
  WebGPU: contender("ours", "bare", "webgpu"),
  "WebGPU, live statistics": contender("ours", "watched", "webgpu"),
  "TensorFlow.js op by op": contender("peers", "tensorflow"),
  "jax-js on WebGPU": contender("peers", "jaxJs", "webgpu"),
  CPU: contender("ours", "bare", "cpu"),
  "CPU, live statistics": contender("ours", "watched", "cpu"),
  "emcee, vectorised": (size) =>
    python ? Number(execFileSync(python, ["tests/bench/stretch.py", ...size, SECONDS])) : NaN,
};
const GOALS = [
  ["WebGPU", "TensorFlow.js op by op", 30],
  ["WebGPU", "jax-js on WebGPU", 4],
  ["CPU", "emcee, vectorised", 10],
];

/** These run on the CPU engine, in this process. */
const TABLES = {
  "Solver lab": "solver-lab",
  "Least ESS per 1,000 gradients": "auto",
  "Groundwater solves a second": "solves",
  "Seconds to a picture": "pictures",
  "Screening: median ESS a second": "screening",
  "Your own model": "models",
};

const row = (cells) => console.log(`| ${cells.join(" | ")} |`);
const head = (...titles) =>
  [[], titles, titles.map(() => "---")].forEach((cells) => (cells.length > 0 ? row(cells) : console.log()));
const labels = SIZES.map((size) => size.join(" × "));

try {
  const adapter = await inBrowser(async () => {
    const { info } = await navigator.gpu.requestAdapter();
    return `${info.vendor} ${info.architecture}${info.isFallbackAdapter ? " (software: its rows compare only with each other)" : ""}`;
  });
  console.log(`${cpus().length} × ${cpus()[0].model}; Chromium ${browser.version()}; adapter: ${adapter}`);
  if (!python) console.log("emcee is not installed, so its row is empty: pip install emcee");

  if (Object.keys(CONTENDERS).some((name) => name.includes(only))) head("Updates a second", ...labels);
  const rates = {};
  for (const [name, measure] of Object.entries(CONTENDERS)) {
    if (!name.includes(only)) continue;
    rates[name] = [];
    for (const size of SIZES) rates[name].push(await measure(size));
    row([name, ...rates[name].map((rate) => rate.toExponential(1))]);
  }

  if (Object.keys(rates).length > 0) head("Ratio", ...labels, "Goal");
  for (const [engine, peer, goal] of GOALS) {
    for (const name of [engine, `${engine}, live statistics`].filter((each) => rates[each] && rates[peer])) {
      row([
        `${name} / ${peer}`,
        ...rates[name].map((rate, k) => Number((rate / rates[peer][k]).toPrecision(2))),
        name === engine ? goal : "",
      ]);
    }
  }

  for (const [name, file] of Object.entries(TABLES).filter(([each]) => each.includes(only))) {
    const { columns, rows } = await server.ssrLoadModule(`/tests/bench/${file}.js`);
    head(name, ...columns);
    for await (const cells of rows()) row(cells);
  }
} finally {
  await browser.close();
  await server.close();
}
