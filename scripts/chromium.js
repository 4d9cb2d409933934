/** Finds a Chromium for the tests and benchmarks. Run as a script, it gets one if there is none. */
import { spawnSync } from "node:child_process";
import { existsSync } from "node:fs";
import { delimiter, join } from "node:path";
import { fileURLToPath } from "node:url";
import { chromium } from "playwright";

/** It comes first: a whole browser spends seconds on each window's own toolbar. */
const SHELL = "chromium-headless-shell";
const COMMANDS = ["chromium", "google-chrome", "google-chrome-stable", "chromium-browser"];
const APPLICATIONS = [
  "/Applications/Google Chrome.app/Contents/MacOS/Google Chrome",
  "/Applications/Chromium.app/Contents/MacOS/Chromium",
  "C:\\Program Files\\Google\\Chrome\\Application\\chrome.exe",
];

function findChromium(whole = false) {
  const onPath = (whole ? COMMANDS : [SHELL, ...COMMANDS]).flatMap((command) =>
    process.env.PATH.split(delimiter).map((folder) => join(folder, command)),
  );
  return [process.env.CHROMIUM, ...onPath, ...APPLICATIONS, chromium.executablePath()].find(
    (path) => path && existsSync(path),
  );
}

const QUIET = [
  "--disable-background-networking",
  "--disable-component-update",
  "--disable-sync",
  "--disable-quic",
];

/**
 * On a machine without a GPU, the WebGPU flag gives a software adapter; without the flag there is none. `whole` passes over
 * the headless shell, which cannot measure a page's memory.
 */
export function launchOptions({ webgpu = true, whole = false } = {}) {
  return {
    executablePath: findChromium(whole),
    args: [...QUIET, webgpu ? "--enable-unsafe-webgpu" : "--disable-gpu"],
  };
}

if (process.argv[1] === fileURLToPath(import.meta.url)) {
  const apt = "apt-get update && apt-get install -y --no-install-recommends chromium fonts-dejavu-core";
  const installers = [
    ...(process.getuid?.() === 0 && existsSync("/etc/debian_version") ? [apt] : []),
    "npx playwright install --no-shell chromium",
  ];
  for (const command of installers) {
    if (!findChromium())
      spawnSync(command, {
        shell: true,
        stdio: "inherit",
        env: { ...process.env, DEBIAN_FRONTEND: "noninteractive" },
      });
  }
  if (!findChromium()) {
    console.error(
      "No Chromium was found, and none could be installed. Install Chrome or Chromium, or set CHROMIUM to its path.",
    );
    process.exit(1);
  }
}
