import { openEngine } from "../../engines/open.ts";
import type { Run } from "../run.ts";
import { Simulation } from "../simulation.ts";
import { speedOf } from "./speed.ts";

const TRIAL_SECONDS = 0.08;
/** Operations in an iteration. More would hold up the run for a trial that a GPU would win. */
const MOST_WORK = 2 ** 28;

/** How many times as fast one core would be as the run's GPU, by a brief trial of each from where it stands. The run is left as it was. */
export async function cpuAdvantage({ simulation, preset, target }: Run): Promise<number | undefined> {
  if (simulation.engine.id === "cpu" || target.oracle || simulation.work > MOST_WORK) return undefined;
  const checkpoint = await simulation.checkpoint();
  const { engine } = await openEngine("cpu");
  try {
    const rival = await Simulation.open(engine, preset, target);
    rival.restore(checkpoint);
    return (await speedOf(rival, TRIAL_SECONDS)) / (await speedOf(simulation, TRIAL_SECONDS));
  } finally {
    simulation.restore(checkpoint);
    engine.dispose();
  }
}
