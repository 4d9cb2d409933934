import { bisectLeft, cumsum, max } from "d3-array";
import type { HostRandom } from "../../kernel/index.ts";
import { tabulate, total } from "../../numerics/arrays.ts";

const CELLS = 8192;

/** Tabulates a law on the line, by the midpoint rule over an interval that holds all its mass. */
export function tabulatedLaw(logDensity: (x: number) => number, from: number, to: number) {
  const width = (to - from) / CELLS;
  const node = (k: number) => from + (k + 0.5) * width;
  const logs = tabulate(CELLS, (k) => logDensity(node(k)));
  const peak = max(logs)!;
  const masses = logs.map((log) => Math.exp(log - peak));
  const cumulative = cumsum(masses);
  const mass = cumulative[CELLS - 1];
  /** A `stride` trades accuracy for speed, in pictures. */
  const expectation = (f: (x: number) => number, stride = 1) =>
    (stride * total(CELLS / stride, (k) => masses[k * stride] * f(node(k * stride)))) / mass;
  const mean = expectation((x) => x);
  return {
    expectation,
    mean,
    variance: expectation((x) => (x - mean) ** 2),
    pdf: (x: number) => Math.exp(logDensity(x) - peak) / (mass * width),
    draw: (random: HostRandom) =>
      node(bisectLeft(cumulative, random.uniform() * mass) + random.uniform() - 0.5),
  };
}
