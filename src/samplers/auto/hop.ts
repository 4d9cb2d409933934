/** The iterations in which `auto` moves by its partners alone: to cross between modes, and to bring strays in. */

import { DIVERGENCE, inTurn } from "../metropolis.ts";
import type { Population } from "../population.ts";
import { during, type Pass } from "../sampler.ts";

/** Shares of warm-up. Walkers first find their modes by themselves, and have time afterwards to forget a rescue. */
const RESCUE = { from: 0.1, to: 0.5 };
/** The least share of its distance that a rescue leaves. */
const NEAREST = 1e-5;
/** Iterations from one hop to the next. */
const PERIOD = { rescuing: 3, usual: 10 };

/** A hop adds its partners' scatter in every coordinate, so beyond this it is never accepted. */
const LARGEST_HOPPING_DIM = 32;

/** Takes every few iterations from `passes` for a hop. Unless `lasting`, it does so only while strays are rescued. */
export function withHops(
  population: Population,
  passes: Pass[],
  lasting = population.dim <= LARGEST_HOPPING_DIM,
): Pass[] {
  const { dim, shape } = population;
  const [from, to] = [RESCUE.from, RESCUE.to].map((share) => Math.ceil(share * shape.warmup));
  const usual = lasting ? PERIOD.usual : Infinity;
  const hops = (t: number) => (t + 1) % (t >= from && t < to ? PERIOD.rescuing : usual) === 0;
  // Two draws from a Gaussian differ in log density by about √d.
  const strayGap = 10 + 6 * Math.sqrt(dim);

  const hop = inTurn(population, {
    propose({ walker, others, candidate, random, pass }) {
      const [a, b] = others.pickWalkers(2, random);
      const [t] = pass.iteration;
      const aLeads = a.logDensity.gt(b.logDensity);
      const lag = a.logDensity.max(b.logDensity).sub(walker.logDensity);
      const stray = pass.warm().and(t.ge(from)).and(t.lt(to)).and(lag.gt(strayGap));
      // A stray stops short of its leader, so that the ensemble keeps its rank. On a curved ridge, only just.
      const rest = random.uniform().mul(Math.log(NEAREST)).exp().mul(0.5);
      const sign = random.sign();
      candidate.moveTo(
        walker.x.map((x, i) => {
          const leader = aLeads.select(a.x.at(i), b.x.at(i));
          return stray.select(leader.add(x.sub(leader).mul(rest)), x.add(a.x.at(i).sub(b.x.at(i)).mul(sign)));
        }),
      );
      return stray.and(candidate.logDensity.lt(walker.logDensity)).select(-DIVERGENCE, 0);
    },
  });
  return [...during((t) => !hops(t), passes), ...during(hops, hop)];
}
