import { onStandardNormal, updateRate } from "../../src/runtime/speed.ts";
import { parseLink } from "../../src/config/link.ts";
import { presetOf } from "../../src/config/all-entries.ts";
import { Run } from "../../src/runtime/run.ts";
import { efficiencyOf, summarise } from "../../src/runtime/summary.ts";
import { Session } from "../../src/ui/worker/session.ts";
import { SECONDS } from "./timing.js";

const linkFor = (engine, walkers, dim) =>
  `${onStandardNormal(walkers, dim)}&sampler=stretch&sampler.a=2&engine=${engine}`;

/** This measures the move alone, with nothing stored. */
export const bare = (engine, walkers, dim) => updateRate(presetOf(linkFor(engine, walkers, dim)), SECONDS);

/** This measures all that the page's worker does: moments, history, frames, histograms, traces and diagnostics. */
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
  const [began, first] = marks[Math.floor(marks.length / 3)];
  const [ended, last] = marks.at(-1);
  return (1000 * (last - first) * walkers) / (ended - began);
}

/** Updates and least ESS a second, after warm-up and with the run's records kept; and whether it was long enough to judge. */
export async function efficiency(link, seconds) {
  const run = await Run.start(presetOf(link));
  await run.advance(run.preset.warmup);
  const began = run.record.seconds;
  while (run.record.seconds - began < seconds) await run.advance(run.iterationsIn(0.2));
  const summary = summarise(run);
  const spent = run.record.seconds - began;
  const { ensembles, walkers } = run.preset;
  run.dispose();
  return [
    (summary.steps * ensembles * walkers) / spent,
    efficiencyOf(summary).ess / spent,
    summary.verdict === "ok",
  ];
}
