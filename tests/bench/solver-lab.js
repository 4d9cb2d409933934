/** This measures the solver lab, as its command runs it. Every figure comes from a fresh process, in CPU seconds. */
import { execFileSync } from "node:child_process";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { build } from "vite";
import { findPython } from "../../scripts/python.js";
import { solvers } from "../../src/lab/solvers/index.ts";

export const columns = ["Measured", "Goal"];

const BLOCKS = [8, 16, 32];
/** These are those that hold the most. */
const LARGE = [
  "msfem",
  "gmsfem",
  "gmsfem-pod",
  "gmsdg-online",
  "cem-cg",
  "cem-dg-online",
  "cem-dg-wave-explicit",
  "cem-mixed",
  "cem-mixed-iter",
];

export async function* rows() {
  const folder = mkdtempSync(join(tmpdir(), "walkerlab-"));
  const measure = (...args) =>
    JSON.parse(execFileSync(process.execPath, [join(folder, "probe.mjs"), ...args], { maxBuffer: 2 ** 26 }));
  try {
    await build({
      configFile: false,
      logLevel: "error",
      publicDir: false,
      ssr: { noExternal: true },
      build: {
        ssr: "tests/bench/solver-probe.js",
        outDir: folder,
        rolldownOptions: { output: { entryFileNames: "probe.mjs" } },
      },
    });
    const { seconds, peak, ...system } = measure("fine");
    const python = findPython();
    const [theirs, theirPeak] = python
      ? String(execFileSync(python, ["tests/bench/splu.py"], { input: JSON.stringify(system) }))
          .split(" ")
          .map(Number)
      : [NaN, peak];
    if (Math.abs(theirPeak / peak - 1) > 1e-8) throw new Error("SciPy solved another system.");
    yield [
      "Fine solve over SciPy's, 64²",
      `${(seconds / theirs).toFixed(2)} (${(1000 * seconds).toFixed(1)} ms)`,
      "1.5",
    ];
    for (const method of ["MsFEM", "GMsFEM", "CEM"]) {
      const times = measure("basis", method, ...BLOCKS);
      const exponent = Math.log(times[2] / times[1]) / Math.log(4);
      yield [
        `${method} basis, ${BLOCKS.join(", ")} blocks a side`,
        `${times.map((time) => time.toPrecision(2)).join(", ")} s: power ${exponent.toFixed(2)}`,
        "1",
      ];
    }
    for (const { id } of solvers)
      yield [`${id}, its example`, `${measure("case", id).seconds.toFixed(1)} s`, "3 s"];
    for (const { id } of solvers.filter((entry) => LARGE.includes(entry.id))) {
      const large = measure("case", id, "256");
      yield [`${id}, 256²`, `${Math.round(large.megabytes)} MB, ${large.seconds.toFixed(0)} s`, "1,000 MB"];
    }
  } finally {
    rmSync(folder, { recursive: true });
  }
}
