/** A trial starts many small ensembles at exact draws of one target, moves them, and compares them with their start. */
import { buildTarget, type Preset } from "../../config/preset.ts";
import { InvarianceTest, type Comparison } from "../../diagnostics/invariance.ts";
import type { Engine } from "../../engines/engine.ts";
import { openEngine } from "../../engines/open.ts";
import { InputError } from "../../entries/input-error.ts";
import { hostRandom, type HostRandom } from "../../kernel/index.ts";
import { total } from "../../numerics/arrays.ts";
import { OUTCOME, STATUS, STATUS_WIDTH } from "../../samplers/core/status.ts";
import type { Target } from "../../targets/target.ts";
import { Simulation } from "../simulation.ts";
import { quantitiesOf, type Quantity } from "./quantities.ts";

export interface Trial {
  /** This counts the walkers of all the ensembles. */
  walkers: number;
  steps: number;
  /** These are shares of the proposals. */
  acceptance: number;
  nonFinite: number;
  comparisons: (Comparison & Pick<Quantity, "kind" | "name">)[];
}

/** It yields the share of its work that is done. */
export type Progressing<T> = AsyncGenerator<number, T>;

const LOOKS = 4;
/** A sampler that moves less than `SLOW` in a pilot trial takes the longer number of steps. */
const STEPS = { usual: 32, slow: 128 };
const SLOW = 0.05;
const PILOT_WALKERS = 256;
const REFERENCE_WALKERS = 2048;
/** A trial stays within each of these. They are counts and not times, so that it repeats on any machine. */
const BUDGET = { walkers: 2 ** 15, moves: 2 ** 21, values: 2 ** 18, operations: 2 ** 31 };
/** The test has little power with fewer ensembles. To have them, a trial may overspend this many times. */
const MIN_ENSEMBLES = 512;
const OVERSPENDING = 8;

export function exactDraws({ exact, names }: Target, count: number, random: HostRandom): Float64Array {
  const positions = new Float64Array(count * names.length);
  for (let k = 0; k < count; k++) positions.set(exact!.draw(random), k * names.length);
  return positions;
}

export const movementOf = ({ comparisons }: Trial) =>
  Math.min(...comparisons.filter(({ kind }) => kind === "coordinate").map(({ movement }) => movement));

async function* measure(simulation: Simulation, steps: number, random: HostRandom): Progressing<Trial> {
  const { engine, context } = simulation;
  const { target, buffers, shape } = context;
  const walkers = shape.ensembles * shape.walkers;
  const reference = exactDraws(target, shape.walkers * Math.ceil(REFERENCE_WALKERS / shape.walkers), random);
  const start = exactDraws(target, walkers, random);
  await simulation.place(start);
  const quantities = quantitiesOf(target, shape.walkers);
  const tests = quantities.map(
    ({ of }) => new InvarianceTest(of(reference), of(start), shape.walkers, LOOKS),
  );
  let acceptance = 0;
  let nonFinite = 0;
  for (let step = 1; step <= steps; step++) {
    simulation.step();
    yield step / steps;
    if (step % (steps / LOOKS) !== 0) continue;
    const positions = await engine.read(buffers.positions);
    quantities.forEach(({ of }, k) => tests[k].look(of(positions)));
    const status = await engine.read(buffers.status);
    const shareOf = (outcome: number) =>
      total(walkers, (k) => Number(status[k * STATUS_WIDTH + STATUS.outcome] === outcome)) /
      (walkers * LOOKS);
    acceptance += shareOf(OUTCOME.accepted);
    nonFinite += shareOf(OUTCOME.nonFinite);
  }
  const comparisons = quantities.map(({ kind, name }, k) => ({ kind, name, ...tests[k].comparison }));
  return { walkers, steps, acceptance, nonFinite, comparisons };
}

async function* trialOn(engine: Engine, preset: Preset, scale: number): Progressing<Trial> {
  const { walkers, seed } = preset;
  const target = buildTarget(preset);
  const random = hostRandom(seed);
  const pilotEnsembles = Math.ceil(PILOT_WALKERS / walkers);
  const pilot = await Simulation.open(engine, { ...preset, ensembles: pilotEnsembles }, target);
  const work = pilot.work / (pilotEnsembles * walkers);
  const affordable = (steps: number) =>
    Math.min(
      BUDGET.walkers,
      BUDGET.moves / steps,
      BUDGET.values / target.names.length,
      BUDGET.operations / (steps * work),
    ) / walkers;
  const isAffordable = (steps: number) => OVERSPENDING * affordable(steps) >= MIN_ENSEMBLES;
  if (!isAffordable(STEPS.usual)) throw new InputError("The test would take too long here.");

  const first = measure(pilot, STEPS.usual, random);
  let next = await first.next();
  for (; !next.done; next = await first.next()) yield 0;
  const steps = movementOf(next.value) < SLOW && isAffordable(STEPS.slow) ? STEPS.slow : STEPS.usual;
  const ensembles = Math.ceil(scale * Math.max(MIN_ENSEMBLES, affordable(steps)));
  // The pilot chose the length, so the trial must share no random numbers with it.
  const simulation = await Simulation.open(engine, { ...preset, ensembles, skipped: pilotEnsembles }, target);
  return yield* measure(simulation, steps, random);
}

/** Runs on the CPU, in float64. `scale` multiplies the number of ensembles. */
export async function* trial(preset: Preset, scale = 1): Progressing<Trial> {
  const { engine } = await openEngine("cpu");
  try {
    return yield* trialOn(engine, preset, scale);
  } finally {
    engine.dispose();
  }
}
