/** This measures the stretch move with a = 2 on a standard normal, in one ensemble: our engines beside peers and limits. */
import { execFileSync, spawnSync } from "node:child_process";
import { mkdirSync } from "node:fs";
import { median } from "d3-array";
import { findPython } from "../../scripts/python.js";
import { SIZES } from "../../src/runtime/speed.ts";
import { SECONDS } from "./timing.js";

const ROUNDS = Number(process.env.ROUNDS ?? 3);
const LOOP = "node_modules/.cache/stretch";

/** Each row names our figure, the other, and the goal for their ratio. */
const RATIOS = [
  ["WebGPU", "WGSL by hand", 1 / 1.2],
  ["WebGPU", "jax-js on WebGPU", 5],
  ["WebGPU", "TensorFlow.js op by op", 30],
  ["WebGPU, live statistics", "WebGPU", "0.75 at 4096 × 32"],
  ["WebGPU, live statistics", "jax-js on WebGPU"],
  ["WebGPU, live statistics", "TensorFlow.js op by op"],
  ["CPU", "C", 0.5],
  ["CPU", "jax-js on WebAssembly", 5],
  ["CPU", "emcee, vectorised", 40],
  ["CPU, live statistics", "CPU"],
  ["CPU, live statistics", "emcee, vectorised"],
];

/** A contender that is not installed has an empty row. */
function contenders(inBrowser) {
  mkdirSync("node_modules/.cache", { recursive: true });
  const compiled =
    spawnSync("cc", ["-O3", "-march=native", "tests/bench/stretch.c", "-lm", "-o", LOOP]).status === 0;
  const python = findPython();
  const command =
    (program, ...args) =>
    (...size) =>
      program ? Number(execFileSync(program, [...args, ...size, SECONDS])) : NaN;
  return {
    WebGPU: inBrowser("ours", "bare", "webgpu"),
    "WebGPU, live statistics": inBrowser("ours", "watched", "webgpu"),
    "WGSL by hand": inBrowser("by-hand", "byHand"),
    "jax-js on WebGPU": inBrowser("peers", "jaxJs", "webgpu"),
    "TensorFlow.js op by op": inBrowser("peers", "tensorflow"),
    CPU: inBrowser("ours", "bare", "cpu"),
    "CPU, live statistics": inBrowser("ours", "watched", "cpu"),
    C: command(compiled && LOOP),
    "jax-js on WebAssembly": inBrowser("peers", "jaxJs", "wasm"),
    "emcee, vectorised": command(python, "tests/bench/stretch.py"),
  };
}

export const columns = [...SIZES.map((size) => size.join(" × ")), "Goal"];

/** Contenders take turns, so that a change in the machine's mood touches all alike. `ONLY` picks some by a pattern. */
export async function* rows({ inBrowser }) {
  const chosen = Object.entries(contenders(inBrowser)).filter(([name]) =>
    RegExp(process.env.ONLY ?? "").test(name),
  );
  const rates = Object.fromEntries(chosen.map(([name]) => [name, SIZES.map(() => [])]));
  for (const [k, size] of SIZES.entries())
    for (let round = 0; round < ROUNDS; round++)
      for (const [name, measure] of chosen) rates[name][k].push(await measure(...size));

  for (const [name, each] of Object.entries(rates)) yield [name, ...each.map((own) => median(own)), ""];
  for (const [ours, other, goal = ""] of RATIOS.filter((names) => rates[names[0]] && rates[names[1]]))
    yield [
      `${ours} / ${other}`,
      ...rates[ours].map((own, k) => median(own, (rate, round) => rate / rates[other][k][round])),
      goal,
    ];
}
