/** auto beside NUTS with a diagonal metric, on each target's defaults. Warm-up's gradients count. */
import { sample } from "../../src/index.ts";
import { efficiencyOf } from "../../src/run/standings.ts";
import { targets } from "../../src/targets/index.ts";

const CASES = [
  ["gaussian&target.dim=64&target.condition=1e4&walkers=32", 3],
  ...targets
    .filter(({ offers }) => offers.includes("gradient"))
    // Gradients are counted, not timed, so a costly target may have fewer ensembles.
    .map(({ id, costly }) => [costly ? `${id}&ensembles=2` : id, 0.5]),
];

export const columns = ["auto", "nuts", "Ratio", "Goal"];

export async function* rows() {
  for (const [target, goal] of CASES) {
    const { lanes } = (await sample(`target=${target}&sampler=auto&sampler2=nuts`)).summary;
    const [auto, nuts] = lanes.map((lane) => 1000 * efficiencyOf(lane).perEvaluation);
    yield [target, ...[auto, nuts, auto / nuts].map((figure) => Number(figure.toPrecision(2))), goal];
  }
}
