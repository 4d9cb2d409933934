import { onStandardNormal, updateRate } from "../../src/run/device/speed.ts";
import { parseLink } from "../../src/run/link.ts";
import { presetOf } from "../../src/run/registry.ts";
import { Run } from "../../src/run/run.ts";
import { efficiencyOf } from "../../src/run/standings.ts";
import { summarise } from "../../src/run/summary.ts";
import { Session } from "../../src/ui/worker/session.ts";
import { SECONDS } from "./timing.js";

const linkFor = (engine, walkers, dim) =>
  `${onStandardNormal(walkers, dim)}&sampler=stretch&sampler.a=2&engine=${engine}`;

/** The move alone, with nothing stored. */
export const bare = (engine, walkers, dim) => updateRate(presetOf(linkFor(engine, walkers, dim)), SECONDS);

/** All that the page's worker does: moments, history, frames, histograms, traces and diagnostics. */
export async function watched(engine, walkers, dim) {
  const marks = [];
  const listener = ({ frames }) => void (frames && marks.push([performance.now(), frames[0].iteration]));
  const session = new Session(
    parseLink(linkFor(engine, walkers, dim)),
    { coordinates: [0, 1], speed: "max", charts: ["trace"] },
    listener,
  );
  await session.summary();
  session.play();
  await new Promise((resolve) => setTimeout(resolve, 6000 * SECONDS));
  await session.close();
  const [[began, first], [ended, last]] = [marks[Math.floor(marks.length / 3)], marks.at(-1)];
  return (1000 * (last - first) * walkers) / (ended - began);
}

/** Updates and least ESS a second, after warm-up and with the run's records kept; and whether it was long enough to judge. */
export async function efficiency(link, seconds) {
  const run = await Run.start(presetOf(link));
  await run.advance(run.preset.warmup);
  const began = run.seconds;
  while (run.seconds - began < seconds) await run.advance(run.iterationsIn(0.2));
  const [summary, spent, { ensembles, walkers }] = [summarise(run), run.seconds - began, run.preset];
  run.dispose();
  return [
    (summary.steps * ensembles * walkers) / spent,
    efficiencyOf(summary).ess / spent,
    summary.verdict === "ok",
  ];
}
