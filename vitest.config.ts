import { playwright } from "@vitest/browser-playwright";
import { defineConfig } from "vitest/config";
import { launchOptions } from "./scripts/chromium.js";

const timeouts = { testTimeout: 240_000, hookTimeout: 120_000 };

/** A file named *.engine.test.js runs on both engines, and one named *.gpu.test.js on WebGPU alone. */
export default defineConfig({
  test: {
    maxWorkers: 2,
    reporters: ["default", "./tests/support/totals.js"],
    projects: [
      {
        test: {
          ...timeouts,
          name: "cpu",
          include: ["tests/**/*.test.js"],
          exclude: ["**/*.gpu.test.js", "tests/browser/**"],
          sequence: { groupOrder: 0 },
        },
      },
      {
        optimizeDeps: { entries: ["src/index.ts", "tests/**/*.{engine,gpu}.test.js"] },
        test: {
          ...timeouts,
          name: "webgpu",
          include: ["tests/**/*.{engine,gpu}.test.js"],
          sequence: { groupOrder: 1 },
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
        test: {
          ...timeouts,
          name: "site",
          include: ["tests/browser/**/*.test.js"],
          sequence: { groupOrder: 2 },
        },
      },
    ],
  },
});
