/**
 * This measures two-stage pCN beside pCN alone, each tuned in warm-up and then timed. Building the bases is left out. A
 * chain that has hardly moved still has an ESS near one, so all have as many walkers, and a rate from too short a run
 * is in brackets. A ratio needs both runs to be ok.
 */
import { median } from "d3-array";
import { presetOf } from "../../src/config/all-entries.ts";
import { Run } from "../../src/runtime/run.ts";
import { summarise } from "../../src/runtime/summary.ts";
import { targets } from "../../src/targets/index.ts";
import { ratioOf, rounded } from "./ratio.js";

const MOST_SECONDS = Number(process.env.SECONDS_EACH ?? 30);
const WALKERS = 16;
/** The estimate is trusted from this many effective draws of each walker. */
const ENOUGH = 25;
const SAMPLERS = ["pcn&warmup=400", "two-stage&warmup=400", "two-stage&sampler.subchain=8&warmup=100"];

export const columns = ["One stage", "Two stages", "Ratio", "With 8 coarse moves to a test", "Ratio"];

async function measure(link) {
  const run = await Run.start(presetOf(`${link}&walkers=${WALKERS}&ensembles=1&engine=cpu`));
  await run.advance(run.preset.warmup);
  const began = run.record.seconds;
  for (let seconds = MOST_SECONDS / 4; ; seconds *= 2) {
    while (run.record.seconds - began < seconds) await run.advance(run.iterationsIn(0.2));
    const { parameters, verdict } = summarise(run);
    const ess = median(parameters, (each) => each.ess);
    const ok = verdict === "ok";
    const trusted = ess >= ENOUGH * WALKERS;
    if ((trusted && ok) || seconds >= MOST_SECONDS)
      return { figure: ess / (run.record.seconds - began), trusted, ok };
  }
}

const cell = ({ figure, trusted }) => (trusted ? rounded(figure) : `(${rounded(figure)})`);

/** `ONLY` picks targets by a pattern. */
export async function* rows() {
  const chosen = targets.filter(
    ({ id, offers }) => offers.includes("coarse-levels") && RegExp(process.env.ONLY ?? "").test(id),
  );
  for (const { id } of chosen) {
    const results = [];
    for (const sampler of SAMPLERS) results.push(await measure(`target=${id}&sampler=${sampler}`));
    const [single, ...staged] = results;
    yield [id, cell(single), ...staged.flatMap((each) => [cell(each), ratioOf([each], [single])])];
  }
}
