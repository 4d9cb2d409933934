import { openEngine } from "../engines/open.ts";
import type { Run } from "./run.ts";
import { Simulation } from "./simulation.ts";
import { speedOf } from "./speed.ts";

const TRIAL_SECONDS = 0.08;
/** With more operations than this in an iteration, the run would be held up for a trial that a GPU would win. */
const MAX_WORK = 2 ** 28;

/**
 * Says how many times as fast one core would be as the run's GPU, by a brief trial of each from where it stands. The
 * run is left as it was.
 */
export async function cpuAdvantage({
  executor: { simulation },
  preset,
  target,
}: Run): Promise<number | undefined> {
  if (simulation.engine.id === "cpu" || target.execution.external || simulation.work > MAX_WORK)
    return undefined;
  const checkpoint = await simulation.checkpoint();
  const { engine } = await openEngine("cpu");
  try {
    const onCpu = await Simulation.open(engine, preset, target);
    onCpu.restore(checkpoint);
    return (await speedOf(onCpu, TRIAL_SECONDS)) / (await speedOf(simulation, TRIAL_SECONDS));
  } finally {
    simulation.restore(checkpoint);
    engine.dispose();
  }
}
