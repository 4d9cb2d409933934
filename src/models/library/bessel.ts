/** This module holds the Bessel functions J, Y and K of whole order. Their slopes come from their neighbours. */
import { loop, real, requireThat, unchecked, variable, type Real } from "../../kernel/index.ts";
import { lowering } from "../lowering.ts";
import { requireFloat64 } from "../precision.ts";
import { accumulated } from "../value.ts";
import { withSlope } from "./special.ts";

const EULER = 0.5772156649015329;
const MAX_ARGUMENT = 1e6;
/** Below this, J and Y of low order are their leading terms to the last digit. */
const TINY = 1e-18;

/** Gives (−1)ⁿ. */
const parity = (n: Real) => n.mul(0.5).floor().mul(2).eq(n).select(1, -1);

/**
 * Runs Miller's recurrence down to J₀(x). Gives the orders n and n + 1 of J, and by Neumann's series the orders 0 and 1
 * of Y (Abramowitz and Stegun 9.1.46 and 9.1.88).
 */
function miller(n: Real, x: Real) {
  const top = n.add(1).max(x);
  const start = top.add(top.sqrt().mul(8)).add(20).floor();
  const state = [1, 0, 0, 0, 0, 0, 0].map((initial) => variable(real(initial)));
  const [current, above, norm, even, odd, wanted, next] = state;
  loop(start.toInt(), (step) => {
    const k = start.sub(step.toReal());
    const j = current.get();
    const half = k.mul(0.5).floor();
    const isEven = parity(k).gt(0);
    const share = j.mul(parity(half));
    norm.increment(isEven.select(j.mul(2), 0));
    even.increment(isEven.select(share.div(half.max(1)), 0));
    odd.increment(
      isEven.select(
        0,
        share.mul(
          real(1)
            .div(half.add(1))
            .add(half.gt(0).select(real(1).div(half.max(1)), 0)),
        ),
      ),
    );
    current.set(k.mul(2).div(x).mul(j).sub(above.get()));
    above.set(j);
    wanted.update((before) => k.sub(1).eq(n).select(current.get(), before));
    next.update((before) => k.sub(1).eq(n).select(j, before));
    const scale = current.get().abs().max(1);
    for (const each of state) each.update((value) => value.div(scale));
  });
  const total = norm.get().add(current.get());
  const [j0, j1, , evens, odds, ...first] = state.map((each) => each.get().div(total));
  const log = x.mul(0.5).log().add(EULER);
  const second = [log.mul(j0).sub(evens.mul(2)), log.mul(j1).sub(j0.div(x)).sub(odds)];
  return { first, second: second.map((y) => y.mul(2 / Math.PI)) };
}

/** Goes from the orders 0 and 1 up to n and n + 1. `sign` is −1 for Y, and 1 for K. */
function raised(lowest: Real[], n: Real, x: Real, sign: number): Real[] {
  const [own, next] = lowest.map((y) => variable(y));
  loop(n.toInt(), (k) => {
    const [y, z] = [own.get(), next.get()];
    own.set(z);
    next.set(k.add(1).toReal().mul(2).div(x).mul(z).add(y.mul(sign)));
  });
  return [own.get(), next.get()];
}

/** `orders` gives the orders n and n + 1. All three kinds have the slope n f(n) / x − f(n + 1). */
function bessel(order: Real, x: Real, orders: (n: Real, x: Real) => Real[]): Real {
  requireFloat64("calls a Bessel function");
  lowering().require(
    x.max(order.abs()).lt(MAX_ARGUMENT),
    "A Bessel function's arguments must be below a million.",
  );
  return unchecked(() => {
    const [n, at] = [order.abs(), x.max(TINY)].map((y) => y.lt(MAX_ARGUMENT).select(y, 1).stopGradient());
    const [own, next] = orders(n, at);
    return withSlope(own, n.mul(own).div(at).sub(next), x);
  });
}

const reflected = (order: Real) => order.lt(0).select(parity(order), 1);

export const besselJ = (order: Real, x: Real) =>
  bessel(order, x.abs(), (n, at) => miller(n, at).first)
    .mul(reflected(order))
    .mul(x.lt(0).select(parity(order), 1));

export function besselY(order: Real, x: Real): Real {
  requireThat(() => x.gt(0));
  return bessel(order, x, (n, at) => raised(miller(real(0), at).second, n, at, -1)).mul(reflected(order));
}

/** The trapezoidal rule converges geometrically on the integral of exp(−x cosh t) cosh(nt). */
function lowestK(x: Real): Real[] {
  const h = real(0.5).div(x.sqrt()).min(0.2);
  const excess = real(45).div(x);
  const end = excess.add(excess.mul(excess.add(2)).sqrt()).log1p();
  return [0, 1].map((n) =>
    accumulated((add) =>
      loop(end.div(h).add(2).toInt(), (k) => {
        const t = k.toReal().mul(h);
        const cosh = t.exp().add(t.neg().exp()).mul(0.5);
        add(
          cosh
            .mul(x)
            .neg()
            .exp()
            .mul(n === 0 ? 1 : cosh)
            .mul(k.eq(0).select(0.5, 1)),
        );
      }),
    ).mul(h),
  );
}

export function besselK(order: Real, x: Real): Real {
  requireThat(() => x.gt(0));
  return bessel(order, x, (n, at) => raised(lowestK(at), n, at, 1));
}
