/** What an ensemble tunes together is learnt from its bulk, so that a stray cannot spoil it for the rest. */
import { real, sum, type Int, type Real } from "../../kernel/index.ts";
import type { SamplerContext } from "../core/context.ts";
import type { Group } from "../core/walker.ts";

/** Ranking costs the square of this count. */
const WALKERS_RANKED = 12;
/** The bulk reaches below the median log density by these many log units, roots of the dimension, and upper half-spreads. */
const REACH = { logUnits: 20, rootsOfDim: 6, spreads: 12 };

export interface Bulk {
  /** This counts the members, and is at least 1. */
  count: Real;
  /** Gives `value` if walker k is a member, and otherwise 0. */
  only(k: Int, value: Real): Real;
  /** Averages over the members. */
  mean(term: (k: Int) => Real): Real;
}

/** The spread is taken above the median, so up to half of the walkers can be left out. */
export function bulkOf({ dim }: SamplerContext, walkers: Group): Bulk {
  const ranked = Math.min(walkers.size, WALKERS_RANKED);
  const densityOf = (k: Int) => walkers.at(k).logDensity;
  const [median, upper] = [0.5, 0.75].map((share) =>
    sum(ranked, (k) => {
      const own = densityOf(k);
      const rank = sum(ranked, (j) =>
        densityOf(j)
          .lt(own)
          .or(densityOf(j).eq(own).and(j.lt(k)))
          .select(1, 0),
      );
      return rank.eq(Math.floor(share * ranked)).select(own, 0);
    }),
  );
  const floor = median
    .sub(upper.sub(median).mul(REACH.spreads))
    .sub(REACH.logUnits + REACH.rootsOfDim * Math.sqrt(dim));
  const only = (k: Int, value: Real) => densityOf(k).lt(floor).select(0, value);
  const count = sum(walkers.size, (k) => only(k, real(1))).max(1);
  return { count, only, mean: (term) => sum(walkers.size, (k) => only(k, term(k))).div(count) };
}
