/**
 * Two-stage pCN beside pCN alone, each tuned in warm-up and then timed. Building the bases is left out. A chain that has
 * hardly moved still has an ESS near one, so all have as many walkers, and a rate from too short a run is in brackets.
 */
import { median } from "d3-array";
import { presetOf } from "../../src/run/registry.ts";
import { Run } from "../../src/run/run.ts";
import { summarise } from "../../src/run/summary.ts";
import { targets } from "../../src/targets/index.ts";

const MOST_SECONDS = Number(process.env.SECONDS_EACH ?? 30);
const WALKERS = 16;
/** Effective draws of each walker, from which the estimate is trusted. */
const ENOUGH = 25;
const SAMPLERS = ["pcn&warmup=400", "two-stage&warmup=400", "two-stage&sampler.subchain=8&warmup=100"];

export const columns = ["One stage", "Two stages", "Ratio", "With 8 coarse moves to a test", "Ratio"];

async function measure(link) {
  const run = await Run.start(presetOf(`${link}&walkers=${WALKERS}&ensembles=1&engine=cpu`));
  await run.advance(run.preset.warmup);
  const began = run.seconds;
  for (let seconds = MOST_SECONDS / 4; ; seconds *= 2) {
    while (run.seconds - began < seconds) await run.advance(run.iterationsIn(0.2));
    const ess = median(summarise(run).parameters, (each) => each.ess);
    const trusted = ess >= ENOUGH * WALKERS;
    if (trusted || seconds >= MOST_SECONDS) return { rate: ess / (run.seconds - began), trusted };
  }
}

const cell = (figure, trusted) =>
  `${trusted ? "" : "("}${Number(figure.toPrecision(2))}${trusted ? "" : ")"}`;

/** `ONLY` picks targets by a pattern. */
export async function* rows() {
  const chosen = targets.filter(
    ({ id, offers }) => offers.includes("coarse-levels") && RegExp(process.env.ONLY ?? "").test(id),
  );
  for (const { id } of chosen) {
    const results = [];
    for (const sampler of SAMPLERS) results.push(await measure(`target=${id}&sampler=${sampler}`));
    const [single, ...staged] = results;
    yield [
      id,
      cell(single.rate, single.trusted),
      ...staged.flatMap(({ rate, trusted }) => [
        cell(rate, trusted),
        cell(rate / single.rate, trusted && single.trusted),
      ]),
    ];
  }
}
