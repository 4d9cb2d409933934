/**
 * This measures the built command with one worker and with two, in the seconds that its summary gives. Starting the
 * worker counts.
 */
import { execFile } from "node:child_process";
import { promisify } from "node:util";
import { max, median } from "d3-array";
import { SIZES, onStandardNormal } from "../../src/runtime/speed.ts";
import { COMMAND } from "../support/command.js";

/** This is about five seconds' work for one core. */
const stepsFor = (walkers, dim) => Math.round(7e8 / (4 * walkers * (dim + 16)) / 0.25);
const CASES = {
  ...Object.fromEntries(
    SIZES.map(([walkers, dim]) => [
      `stretch, ${walkers} × ${dim}`,
      `${onStandardNormal(walkers, dim).replace("ensembles=1", "ensembles=4")}&sampler=stretch&steps=${stepsFor(walkers, dim)}`,
    ]),
  ),
  "pcn on groundwater": "target=groundwater&sampler=pcn&walkers=8&warmup=0&steps=5000",
};

export const columns = ["One core", "Two", "Ratio", "Goal", "Two separate processes"];

async function secondsOf(link, workers) {
  const args = [COMMAND, "run", link, "--json", "--workers", workers];
  return JSON.parse((await promisify(execFile)(process.execPath, args)).stdout).seconds;
}

/** Two whole runs side by side share nothing, so their gain is all that this machine's second core has to give. */
export async function* rows() {
  for (const [name, link] of Object.entries(CASES)) {
    const rounds = [];
    while (rounds.length < Number(process.env.ROUNDS ?? 3))
      rounds.push({
        one: await secondsOf(link, 1),
        two: await secondsOf(link, 2),
        both: max(await Promise.all([secondsOf(link, 1), secondsOf(link, 1)])),
      });
    yield [
      name,
      median(rounds, ({ one }) => one),
      median(rounds, ({ two }) => two),
      median(rounds, ({ one, two }) => one / two),
      1.7,
      median(rounds, ({ one, both }) => (2 * one) / both),
    ];
  }
}
