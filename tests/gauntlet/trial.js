import { hostRandom } from "../../src/kernel/index.ts";
import { SIGMAS } from "../support/statistics.js";

/** A standard deviation may be off by this share. A rare mode or a long tail makes its estimate far noisier than a mean's. */
const SD_TOLERANCE = 0.25;

/** Runs one problem of a family with no settings but the seed, and compares the summary with the exact answer. */
export async function trial(sample, family, seed, settings = {}) {
  const { exact, preset, ...problem } = family(hostRandom(seed, 1000));
  const began = process.cpuUsage();
  const { summary } = await sample({
    ...problem,
    preset: { ...preset, ...settings, seed, engine: "cpu" },
    workers: 1,
  });
  const { user, system } = process.cpuUsage(began);
  const judged = summary.parameters.filter(({ name }) => name in exact);
  const errors = judged.map(({ name, mean, mcse }) => Math.abs(mean - exact[name].mean) / mcse);
  const right =
    errors.every((z) => z < SIGMAS) &&
    judged.every(({ name, sd }) => Math.abs(sd / exact[name].sd - 1) < SD_TOLERANCE);
  return { summary, exact, errors, right, ok: summary.verdict === "ok", seconds: (user + system) / 1e6 };
}
