/** The built command with one worker and with two, in the seconds that its summary gives. Starting the helper counts. */
import { median } from "d3-array";
import { SIZES, onStandardNormal } from "../../src/run/device/speed.ts";
import { walkerlab } from "../support/command.js";

/** About five seconds' work for one core. */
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

export const columns = ["One core", "Two", "Ratio", "Goal"];

export function* rows() {
  for (const [name, link] of Object.entries(CASES)) {
    const secondsOn = (workers) =>
      JSON.parse(walkerlab("run", link, "--json", "--workers", workers).stdout).seconds;
    const rounds = Array.from({ length: Number(process.env.ROUNDS ?? 3) }, () => ["1", "2"].map(secondsOn));
    yield [
      name,
      ...[0, 1].map((k) => median(rounds, (pair) => pair[k])),
      median(rounds, ([one, two]) => one / two),
      1.7,
    ];
  }
}
