/** This module measures how fast the moves alone are, with nothing stored. */
import { openEngine } from "../engines/open.ts";
import { buildTarget, type Preset } from "../config/preset.ts";
import { Simulation } from "./simulation.ts";
import { startingCloud } from "./start.ts";

/** Each size is a number of walkers and a dimension. */
export const SIZES = [
  [64, 2],
  [4096, 2],
  [4096, 32],
  [256, 128],
];

/** Links to one ensemble on a standard normal, started from exact draws. */
export const onStandardNormal = (walkers: number, dim: number) =>
  `target=gaussian&target.dim=${dim}&target.condition=1&walkers=${walkers}&ensembles=1&warmup=0&init=exact`;

/**
 * Measures iterations a second, over `seconds` and after half as long again to warm up. `iterate` must wait for its
 * work to end.
 */
export async function rateOf(iterate: (count: number) => unknown, seconds: number): Promise<number> {
  let batch = 1;
  const spend = async (ms: number) => {
    const began = performance.now();
    let iterations = 0;
    while (performance.now() - began < ms) {
      const lap = performance.now();
      await iterate(batch);
      iterations += batch;
      if (performance.now() - lap < Math.min(60, 500 * seconds)) batch *= 2;
    }
    return (1000 * iterations) / (performance.now() - began);
  };
  // The first call may compile.
  await iterate(1);
  await spend(500 * seconds);
  return spend(1000 * seconds);
}

export const speedOf = (simulation: Simulation, seconds: number) =>
  rateOf((count) => {
    for (let k = 0; k < count; k++) simulation.step();
    return simulation.engine.read(simulation.context.buffers.status, 1);
  }, seconds);

/** Walker updates a second, on the preset's own engine and no other. */
export async function updateRate(preset: Preset, seconds: number): Promise<number> {
  const { engine, fallback } = await openEngine(preset.engine);
  try {
    if (fallback) throw new Error(`It could not run, because ${fallback}.`);
    const target = buildTarget(preset);
    const simulation = await Simulation.open(engine, preset, target);
    await simulation.place(startingCloud(preset, target, Math.fround));
    return preset.ensembles * preset.walkers * (await speedOf(simulation, seconds));
  } finally {
    engine.dispose();
  }
}
