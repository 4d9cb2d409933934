import { least, max, range } from "d3-array";
import { REFERENCES } from "../../entries/references.ts";
import { mean } from "../../numerics/arrays.ts";
import { Outline } from "../../pde/device/outline.ts";
import type { Point } from "../../pde/device/sensors.ts";
import { follow, meanOf } from "./measure.ts";
import type { Reproduction } from "./reproduction.ts";

const TRUTH = [-0.65, -3, 1, 0.65, 1.5, 0];

const gap = (p: Point, q: Point) => Math.hypot(p[0] - q[0], p[1] - q[1]);
const furthest = (from: Point[], to: Point[]) =>
  max(from, (p) =>
    gap(
      p,
      least(to, (q) => gap(p, q))!,
    ),
  )!;

/** Measures the Hausdorff distance from the true kite to that of each chain's mean. */
export async function kiteDistances(sources: number): Promise<number[]> {
  const coordinates = await follow(
    `target=scatter-kite&target.sources=${sources}&target.data=ideal&sampler=gibbs-pcn&walkers=1&warmup=600&steps=600`,
    range(TRUTH.length).map((j) => (x) => x[j]),
  );
  const trace = Outline.kite(2).tracer(1024);
  const truth = trace(TRUTH);
  return coordinates[0].map((_, chain) => {
    const found = trace(coordinates.map((chains) => mean(chains[chain])));
    return Math.max(furthest(found, truth), furthest(truth, found));
  });
}

export const kite: Reproduction = {
  name: "kite",
  title: "Recovering the kite from its echoes",
  reference: REFERENCES.yang2021,
  quantity: "Hausdorff distance from the true kite",
  axis: "log",
  method:
    "Ideal data, as in Table 5.1, and four Gibbs chains with annealing. The paper's distances do not follow from the parameters that it lists " +
    "beside them, so the kite counts as recovered if every chain's mean is within 0.05.",
  experiments: [
    [12, null],
    [15, 0.0431],
    [25, 0.0216],
  ].map(([sources, paper]) => async () => {
    const distances = await kiteDistances(sources!);
    return {
      series: "gibbs-pcn",
      setting: `${sources} sources`,
      paper,
      ...meanOf(distances),
      reproduced: Math.max(...distances) < 0.05,
    };
  }),
};
