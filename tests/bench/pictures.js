/** This measures how soon each inverse problem's default preset has something to show, on the CPU engine. */
import { mean } from "d3-array";
import { presetOf } from "../../src/config/all-entries.ts";
import { Run } from "../../src/runtime/run.ts";
import { targets } from "../../src/targets/index.ts";
import { pointsOf, posteriorPictures } from "../../src/present/figures/posterior.ts";

const PATIENCE = 30;

export const columns = [
  "First picture (goal 3)",
  "Recognisable mean (goal 30)",
  "Its correlation with the truth",
];

function correlation(a, b) {
  const pairs = Array.from(a, (x, k) => [x, b[k]]).filter(([x, y]) => Number.isFinite(x + y));
  const [ma, mb] = [0, 1].map((side) => mean(pairs, (pair) => pair[side]));
  const moment = (f) => mean(pairs, ([x, y]) => f(x - ma, y - mb));
  return moment((x, y) => x * y) / Math.sqrt(moment((x) => x * x) * moment((_, y) => y * y));
}

/** A mean counts as recognisable once warm-up is over; a filter's, after its first observation. */
export async function* rows() {
  for (const { id } of targets.filter(({ sensorLayout, lab }) => sensorLayout || lab)) {
    const began = performance.now();
    const elapsed = () => (performance.now() - began) / 1000;
    const run = await Run.start(presetOf(`target=${id}&engine=cpu`));
    const look = async () => posteriorPictures(run, await pointsOf(run));
    run.target.display.truthField?.();
    await look();
    const first = elapsed();
    while (
      run.record.sampling.iterations < (run.target.structure.dynamics ? 1 : 10) &&
      elapsed() < 2 * PATIENCE
    )
      await run.advance(1);
    const { field, curves } = await look();
    const likeness = field
      ? correlation(field.truth, field.mean)
      : correlation(curves[0].truth, curves[0].band[1]);
    yield [id, first.toFixed(1), elapsed().toFixed(1), likeness.toFixed(2)];
    run.dispose();
  }
}
