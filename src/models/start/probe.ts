/**
 * This module finds every coordinate's scale at once, from the change in the gradient along random signs. The scales are
 * moved until each row of the scaled Hessian has length 1 (Bradley and Murray 2011). Its cost does not grow with the
 * dimension, and it is exact where the Hessian is diagonal.
 */
import { hostRandom } from "../../kernel/index.ts";
import { tabulate } from "../../numerics/arrays.ts";
import { isInside, moved, type HostDensity, type Point } from "./host-density.ts";

/** Short steps find the units safely. Longer ones then see the cusps and walls that lie within a standard deviation. */
const SHORT = { step: 1e-3, probes: 2, rounds: 8 };
const LONGER = [
  { step: 0.03, probes: 2 },
  { step: 0.3, probes: 2 },
  { step: 1, probes: 3 },
  { step: 1, probes: 12 },
];
/** A round changes a scale by at most this factor, and the units are found once none changes by more than the second. */
const CHANGE = { max: 30, settled: 3 };
const RETREATS = 8;

export function probedScales(density: HostDensity, centre: Point): Float64Array {
  const dim = centre.x.length;
  const scales = tabulate(dim, () => 0.3);
  // The same signs serve every peak, so that noise does not choose between them.
  const random = hostRandom(0);
  const signs = tabulate(2 * dim, () => (random.uniform() < 0.5 ? -1 : 1));

  /** Gives the scaled Hessian times some signs, with a step that is shortened until it stays in the support. */
  function bend(step: number): Float64Array | undefined {
    const first = Math.floor(dim * random.uniform());
    const direction = scales.map((scale, i) => scale * signs[first + i]);
    for (let k = 0, h = step; k < RETREATS; k++, h /= 8) {
      const sides = [h, -h].map((t) => density.at(moved(centre.x, t, direction))).filter(isInside);
      const [a, b = centre] = sides;
      if (a) return scales.map((scale, i) => (scale * (a.gradient[i] - b.gradient[i])) / (sides.length * h));
    }
    return undefined;
  }

  /** Says whether the scales have settled. */
  function improve({ step, probes }: { step: number; probes: number }): boolean {
    const bends = Array.from({ length: probes }, () => bend(step)).filter((each) => each !== undefined);
    let settled = true;
    for (let i = 0; i < dim; i++) {
      let squares = 0;
      for (const each of bends) squares += each[i] ** 2 / bends.length;
      const factor = bends.length > 0 ? squares ** -0.25 : 0;
      scales[i] *= Math.max(1 / CHANGE.max, Math.min(CHANGE.max, factor));
      settled &&= factor < CHANGE.settled && factor > 1 / CHANGE.settled;
    }
    return settled;
  }

  for (let k = 0; k < SHORT.rounds && !improve(SHORT); k++);
  LONGER.forEach(improve);
  return scales;
}
