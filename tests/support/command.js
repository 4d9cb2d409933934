import { spawnSync } from "node:child_process";

export const COMMAND = "dist/lib/cli.js";
export const walkerlab = (...args) =>
  spawnSync(process.execPath, [COMMAND, ...args], { encoding: "utf8", maxBuffer: 2 ** 26 });
