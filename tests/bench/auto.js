/** This measures auto beside NUTS with each of its metrics, over several seeds. Warm-up's gradients count. */
import { range } from "d3-array";
import { presetOf } from "../../src/config/all-entries.ts";
import { sample } from "../../src/index.ts";
import { efficiencyOf } from "../../src/runtime/summary.ts";
import { MAX_DENSE_DIM } from "../../src/samplers/adapt/geometry.ts";
import { targets } from "../../src/targets/index.ts";
import { ratioOf, rounded, trusted } from "./ratio.js";

const SEEDS = range(1, Number(process.env.SEEDS ?? 3) + 1);
/** Four long chains suit NUTS better than many short ones, and in one ensemble they pool what they learn. */
const NUTS = "sampler=nuts&ensembles=1&walkers=4&warmup=500&steps=1000";
/** This is the usual remedy for divergences. */
const CAREFUL = "sampler.acceptance=0.95";

/** Each case has its target, what `auto` takes beyond that target's defaults, and the ratio to aim for. */
const CASES = [
  ["gaussian&target.dim=64&target.condition=1e4", "walkers=32", 3],
  ...targets
    .filter(({ offers }) => offers.includes("gradient"))
    // Gradients are counted, not timed, so a costly target may have fewer ensembles.
    .map(({ id, costly }) => [id, costly ? "ensembles=2" : "", 0.5]),
];

export const columns = ["auto", "nuts, diagonal", "nuts, dense", "Ratio", "Goal"];

async function measure(link) {
  const { summary } = await sample({ link: `${link}&engine=cpu`, workers: 1 });
  return {
    ok: summary.verdict === "ok",
    diverged: summary.rejected.divergent > 0,
    figure: 1000 * efficiencyOf(summary)?.perEvaluation,
  };
}

async function measureNuts(link) {
  const usual = await measure(link);
  return !usual.ok && usual.diverged ? measure(`${link}&${CAREFUL}`) : usual;
}

/** Stops once half the seeds have failed, since the rest could then give no figure. */
async function overSeeds(link, run) {
  const runs = [];
  for (const seed of SEEDS) {
    runs.push(await run(`${link}&seed=${seed}`));
    if (2 * runs.filter(({ ok }) => !ok).length >= SEEDS.length) break;
  }
  return runs;
}

function cell(runs) {
  if (runs.length === 0) return undefined;
  const figure = trusted(runs);
  const sound = runs.filter(({ ok }) => ok).length;
  if (figure === undefined) return "not ok";
  return sound === runs.length ? rounded(figure) : `${rounded(figure)}, ${sound} of ${runs.length} ok`;
}

/** `ONLY` picks targets by a pattern. */
export async function* rows() {
  for (const [target, settings, goal] of CASES.filter(([id]) => RegExp(process.env.ONLY ?? "").test(id))) {
    const link = `target=${target}`;
    const auto = await overSeeds(`${link}&${settings}`, measure);
    const diagonal = await overSeeds(`${link}&${NUTS}`, measureNuts);
    const fits = presetOf(link).target.coordinates.length <= MAX_DENSE_DIM;
    const dense = fits ? await overSeeds(`${link}&${NUTS}&sampler.metric=dense`, measureNuts) : [];
    yield [target, ...[auto, diagonal, dense].map(cell), ratioOf(auto, diagonal, dense), goal];
  }
}
