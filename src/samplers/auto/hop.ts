/** In some iterations `auto` hops by the difference of two partners, which can cross between modes. */
import { inTurn } from "../core/metropolis.ts";
import { during, type Pass } from "../core/sampler.ts";
import type { SamplerContext } from "../core/context.ts";

/** Between these shares of warm-up hops are frequent, so that the modes have their weights by its end. */
const EARLY = { from: 0.1, to: 0.5 };
/** This many iterations pass from one hop to the next. */
const PERIOD = { early: 3, usual: 10 };

/** A hop adds its partners' scatter in every coordinate, so beyond this it is never accepted. */
export const MAX_HOPPING_DIM = 32;

/** Takes every few iterations from `passes` for a hop, if `hopping`. */
export function withHops(
  context: SamplerContext,
  passes: Pass[],
  hopping = context.dim <= MAX_HOPPING_DIM,
): Pass[] {
  if (!hopping) return passes;
  const [from, to] = [EARLY.from, EARLY.to].map((share) => Math.ceil(share * context.shape.warmup));
  const hops = (t: number) => (t + 1) % (t >= from && t < to ? PERIOD.early : PERIOD.usual) === 0;
  const hop = inTurn(context, {
    propose({ walker, others, candidate, random }) {
      const [a, b] = others.pick(2, random);
      candidate.moveTo(walker.x.add(a.sub(b).scale(random.sign())));
      return 0;
    },
  });
  return [...during((t) => !hops(t), passes), ...during(hops, hop)];
}
