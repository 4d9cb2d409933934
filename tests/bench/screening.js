/** Two-stage pCN beside pCN alone, each tuned in warm-up and then timed for as long. Building the bases is left out. */
import { median } from "d3-array";
import { presetOf } from "../../src/run/registry.ts";
import { Run } from "../../src/run/run.ts";
import { summarise } from "../../src/run/summary.ts";
import { targets } from "../../src/targets/index.ts";

const SECONDS = Number(process.env.SECONDS_EACH ?? 10);
const SAMPLERS = [
  "pcn&walkers=4&warmup=600",
  "two-stage&walkers=32&warmup=600",
  "two-stage&sampler.subchain=8&walkers=4&warmup=150",
];

export const columns = ["One stage", "Two stages", "Ratio", "With 8 coarse moves to a test", "Ratio"];

async function rateOf(link) {
  const run = await Run.start(presetOf(`${link}&ensembles=1&engine=cpu`));
  await run.advance(run.preset.warmup);
  const began = run.seconds;
  while (run.seconds - began < SECONDS) await run.advance(run.iterationsIn(0.2));
  return median(summarise(run).parameters, ({ ess }) => ess) / (run.seconds - began);
}

export async function* rows() {
  for (const { id } of targets.filter(({ offers }) => offers.includes("coarse-levels"))) {
    const rates = [];
    for (const sampler of SAMPLERS) rates.push(await rateOf(`target=${id}&sampler=${sampler}`));
    const [single, ...staged] = rates;
    yield [
      id,
      ...[single, ...staged.flatMap((rate) => [rate, rate / single])].map((x) => Number(x.toPrecision(2))),
    ];
  }
}
