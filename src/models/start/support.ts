/** Finds a point where the density is positive. */
import type { HostRandom } from "../../kernel/index.ts";
import { tabulate } from "../../numerics/arrays.ts";
import { isInside, type HostDensity, type Point } from "./host-density.ts";

const BLIND_TRIES = 8;

/**
 * Tries a box of this half-width. Failing that, it changes one coordinate or all of them at a time, over many scales
 * and between the seed points, and keeps each change that breaks no more conditions. The result may still be outside.
 */
export function enterSupport(density: HostDensity, random: HostRandom, width: number, tries: number): Point {
  const { at, logarithmic, seedPoints } = density;
  const dim = logarithmic.length;
  const within = (half: number) => half * (2 * random.uniform() - 1);
  const pick = (count: number) => Math.floor(count * random.uniform());
  const blind = () => at(tabulate(dim, (i) => within(logarithmic[i] ? 2 : width)));
  function guess(i: number): number {
    if (seedPoints.length === 0 || random.uniform() < 0.5)
      return within(logarithmic[i] ? 12 : 10 ** (9 * random.uniform() - 3));
    const [a, b] = [0, 1].map(() => seedPoints[pick(seedPoints.length)]);
    const between = a === b ? a + within(1) : a + (b - a) * random.uniform();
    return logarithmic[i] ? Math.log(Math.abs(between)) : Math.sign(within(1)) * between;
  }

  let best = blind();
  for (let k = 1; k < tries && !isInside(best); k++) {
    const i = pick(dim);
    const shared = guess(0);
    const changed =
      k % 8 === 0
        ? best.x.map((_, j) => (logarithmic[j] ? guess(j) : shared * (1 + within(1e-3))))
        : best.x.with(i, guess(i));
    const next = k < BLIND_TRIES ? blind() : at(changed);
    if (isInside(next) || next.faults <= best.faults) best = next;
  }
  return best;
}
