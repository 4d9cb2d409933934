/** This module holds the two real branches of Lambert's W function. */
import { loop, real, requireThat, unchecked, variable, type Real } from "../../kernel/index.ts";

/** Starts from the series at the branch point or from the asymptote (Corless et al. 1996), and takes Newton's steps. */
export const lambertW = (principal: boolean) => (x: Real) => {
  const offset = x.mul(Math.E).add(1);
  requireThat(() => (principal ? offset.ge(0) : offset.ge(0).and(x.lt(0))));
  return unchecked(() => {
    const held = x.stopGradient();
    const p = offset
      .stopGradient()
      .mul(2)
      .sqrt()
      .mul(principal ? 1 : -1);
    const log = principal ? held.log1p() : held.neg().log();
    const far = principal ? log.mul(real(1).sub(log.log1p().div(log.add(2)))) : log.sub(log.neg().log());
    const w = variable(held.lt(-0.25).select(p.sub(p.square().div(3)).sub(1), far));
    const step = (from: Real, at: Real) => {
      const slope = from.add(1);
      return from.sub(from.sub(at.mul(from.neg().exp())).div(slope.eq(0).select(1, slope)));
    };
    loop(8, () => w.update((from) => step(from, held)));
    // A last step from the root carries the derivative.
    return step(w.get(), x);
  });
};
