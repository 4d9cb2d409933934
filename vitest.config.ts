import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { playwright } from "@vitest/browser-playwright";
import { defineConfig } from "vitest/config";
import { launchOptions } from "./scripts/chromium.js";

/** posteriordb's files, where they are at hand. They are read here because a test in the browser cannot. */
function posterior(name: string) {
  const folder = join(process.env.WALKERLAB_DATA ?? "../shared/data", "posteriordb", name);
  const read = (file: string) => readFileSync(join(folder, file), "utf8");
  return existsSync(folder) ? { data: read("data.csv"), reference: read("reference.csv") } : null;
}

const common = {
  testTimeout: 240_000,
  hookTimeout: 120_000,
  provide: { posteriordb: { eight_schools: posterior("eight_schools"), kidiq: posterior("kidiq") } },
};

/** Compiling their shaders takes a software adapter minutes, so they run on it only in the long run. */
const SLOW_ON_WEBGPU = [
  "samplers/{derivative-free,filters,groundwater,move-tracer,particles,planted-faults,quasi-newton,tempering}",
  "models/{language,library,random}",
];

/** A file named *.engine.test.js runs on both engines, and one named *.gpu.test.js on WebGPU alone. */
export default defineConfig(({ mode }) => ({
  test: {
    maxWorkers: 2,
    reporters: ["default", "./tests/support/totals.js"],
    // A project does not inherit the mode, which is what selects the long tests.
    projects: [
      {
        mode,
        test: {
          ...common,
          name: "cpu",
          include: ["tests/**/*.test.js"],
          exclude: ["**/*.gpu.test.js", "tests/ui/**"],
          isolate: false,
        },
      },
      {
        mode,
        optimizeDeps: { entries: ["src/index.ts", "tests/**/*.{engine,gpu}.test.js"] },
        test: {
          ...common,
          name: "webgpu",
          include: ["tests/**/*.{engine,gpu}.test.js"],
          exclude: mode === "long" ? [] : SLOW_ON_WEBGPU.map((name) => `tests/${name}.engine.test.js`),
          browser: {
            enabled: true,
            headless: true,
            screenshotFailures: false,
            provider: playwright({ launchOptions: launchOptions() }),
            instances: [{ browser: "chromium" }],
          },
        },
      },
      {
        mode,
        test: {
          ...common,
          name: "site",
          include: ["tests/ui/**/*.test.js"],
          sequence: { groupOrder: 1 },
        },
      },
    ],
  },
}));
