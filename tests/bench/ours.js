import { openEngine } from "../../src/engines/open.ts";
import { buildTarget, presetOf } from "../../src/run/preset.ts";
import { Simulation } from "../../src/run/simulation.ts";
import { startingCloud } from "../../src/run/start.ts";
import { Session } from "../../src/ui/worker/session.ts";
import { parseLink } from "../../src/run/link.ts";
import { SECONDS, rateOf } from "./sizes.js";

const linkFor = (engine, walkers, dim) =>
  `target=gaussian&target.dim=${dim}&target.condition=1&sampler=stretch&sampler.a=2&walkers=${walkers}&ensembles=1&warmup=0&init=exact&engine=${engine}`;

/** The move alone, with nothing stored. */
export async function bare(id, walkers, dim) {
  const preset = presetOf(linkFor(id, walkers, dim));
  const { engine, fallback } = await openEngine(id);
  if (fallback) throw new Error(`No ${id} engine: ${fallback}.`);
  const target = buildTarget(preset);
  const simulation = await Simulation.open(engine, preset, target);
  await simulation.place(startingCloud(preset, target, Math.fround));
  return rateOf(walkers, (count) => {
    for (let k = 0; k < count; k++) simulation.step();
    return engine.read(simulation.population.status, 1);
  }).finally(() => engine.dispose());
}

/** All that the page's worker does: moments, history, frames, histograms, traces and diagnostics. */
export async function watched(id, walkers, dim) {
  const marks = [];
  const listener = ({ frames }) => void (frames && marks.push([performance.now(), frames[0].iteration]));
  const session = new Session(
    parseLink(linkFor(id, walkers, dim)),
    { coordinates: [0, 1], speed: "max", charts: ["trace"] },
    listener,
  );
  await session.summary();
  session.play();
  await new Promise((resolve) => setTimeout(resolve, 4000 * SECONDS));
  await session.close();
  const [[began, first], [ended, last]] = [marks[marks.length >> 2], marks.at(-1)];
  return (1000 * (last - first) * walkers) / (ended - began);
}
