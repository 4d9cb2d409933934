/** This module holds the hypergeometric functions. Their series carry their own derivatives, so no term is taped. */
import { real, unchecked, variable, when, type Int, type Real } from "../../kernel/index.ts";
import { repeatWhile } from "../control-flow.ts";
import { lowering } from "../lowering.ts";
import { requireFloat64 } from "../precision.ts";
import { each, fixed, realAt, sameSize, scalar, sumOver, zeros, type Value } from "../value.ts";
import { gamma } from "./gamma.ts";
import { giving, type Functions } from "./overload.ts";
import { literal } from "./shapes.ts";
import { power, withSlope } from "./special.ts";
import { joined } from "./algebra.ts";

const MAX_TERMS = 1_000_000;
/** A sum that is this much smaller than its terms has lost half its digits. */
const MAX_CANCELLATION = 1e8;

function series(above: Value, below: Value, z: Real): Real {
  requireFloat64("sums a hypergeometric series");
  const shapes = joined([above, below], 0, "vector");
  const [size] = shapes.dims;
  const [termSlopes, sumSlopes] = [0, 1].map(() => zeros({ base: "vector", dims: [size] }));
  const [k, term, sum, slope, largest, rest] = [0, 1, 1, 0, 1, 1].map((initial) => variable(real(initial)));
  const point = z.stopGradient();
  const isAbove = (i: Int) => i.lt(above.dims[0].n);
  const factor = (i: Int) => realAt(shapes, i).stopGradient().add(k.get());
  /** Gives the ratio of the next term to this one, without z and without the factor at `skipped`. */
  const ratio = (skipped?: Int) => {
    const product = variable(real(1).div(k.get().add(1)));
    each(size, (i) => {
      const x = skipped ? i.eq(skipped).select(1, factor(i)) : factor(i);
      product.update((before) => isAbove(i).select(before.mul(x), before.div(x)));
    });
    return product.get();
  };
  const advance = () => {
    const whole = ratio();
    const change = variable(real(0));
    each(size, (i) => {
      const own = isAbove(i).select(ratio(i), whole.div(factor(i)).neg());
      const next = realAt(termSlopes, i).mul(whole).add(term.get().mul(own)).mul(point);
      termSlopes.set!([i], next);
      sumSlopes.set!([i], realAt(sumSlopes, i).add(next));
      change.increment(next.abs());
    });
    k.increment(real(1));
    const rise = term.get().mul(whole);
    slope.increment(rise.mul(k.get()));
    term.set(rise.mul(point));
    sum.increment(term.get());
    largest.update((before) => before.max(term.get().abs()));
    // A series that ends has slopes which may go on, and even diverge.
    const left = rise.eq(0).and(point.abs().ge(1)).select(0, change.get().add(rise.abs()));
    rest.set(left.mul(k.get()).div(largest.get()));
  };
  if (lowering().boundsCheck) unchecked(advance);
  else unchecked(() => repeatWhile(MAX_TERMS, () => rest.get().gt(1e-17), advance, 50));
  lowering().require(
    rest
      .get()
      .lt(1e-7)
      .and(largest.get().lt(sum.get().abs().max(1e-4).mul(MAX_CANCELLATION))),
    "This hypergeometric series does not converge, or loses too many digits.",
  );
  const carried = sumOver(size, (i) => withSlope(real(0), realAt(sumSlopes, i), realAt(shapes, i)));
  return withSlope(sum.get(), slope.get(), z).add(carried);
}

const listed = (...xs: Real[]) => literal("row", xs.map(scalar));

/** Pfaff's transformation takes a negative z into (0, 1), and Gauss's theorem gives the value at 1. */
function gauss(a: Real, b: Real, c: Real, z: Real): Real {
  const result = variable(real(0));
  const excess = c.sub(a).sub(b);
  when(
    z.eq(1).and(excess.gt(0)),
    () =>
      result.set(
        gamma(c)
          .mul(gamma(excess))
          .div(gamma(c.sub(a)).mul(gamma(c.sub(b)))),
      ),
    () => {
      const negative = z.lt(0);
      const base = real(1).sub(negative.select(z, 0));
      const sum = series(
        listed(a, negative.select(c.sub(b), b)),
        listed(c),
        negative.select(z.neg().div(base), z),
      );
      result.set(sum.mul(base.log().mul(a).neg().exp()));
    },
  );
  return result.get();
}

export const HYPERGEOMETRIC: Functions = {
  hypergeometric_1F0: giving(["real", "real"], (a, z) => {
    lowering().require(realAt(z).abs().lt(1), "The z of hypergeometric_1F0 must be between -1 and 1.");
    return power(real(1).sub(realAt(z)), realAt(a).neg());
  }),
  hypergeometric_2F1: giving(["real", "real", "real", "real"], (a, b, c, z) =>
    gauss(realAt(a), realAt(b), realAt(c), realAt(z)),
  ),
  hypergeometric_3F2: giving(["vector", "vector", "real"], (a, b, z) => {
    [a, b].forEach(({ dims }, k) =>
      sameSize(dims[0], fixed(3 - k), "The shapes and the order of hypergeometric_3F2"),
    );
    return series(a, b, realAt(z));
  }),
  hypergeometric_pFq: giving(["vector", "vector", "real"], (a, b, z) => series(a, b, realAt(z))),
};
