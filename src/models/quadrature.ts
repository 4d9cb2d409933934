/**
 * This module integrates a user's function by the double exponential rules of Takahasi and Mori (1974). The integrand's
 * gradient is taken at each node and summed beside it, so no node is taped.
 */
import {
  int,
  loop,
  real,
  unchecked,
  variable,
  when,
  withRequirements,
  type Real,
  type Store,
} from "../kernel/index.ts";
import { withAdjoint } from "../kernel/ad/adjoint.ts";
import { tracer } from "../kernel/lang/tracer.ts";
import { simplified } from "../kernel/passes/simplify.ts";
import { repeatWhile } from "./control-flow.ts";
import { FlatArguments, detached } from "./flat-arguments.ts";
import { lowering } from "./lowering.ts";
import { accumulated, realAt, scalar, type Value } from "./value.ts";

/** The spacing of the nodes starts at 1, and is halved at least and at most this often. A sum of zeros is believed later. */
const HALVINGS = { min: 3, ofZeros: 6, max: 13 };
/** Nodes run at least this far towards a finite end or an infinite one. At the last, float64 nearly overflows. */
const REACH = { finite: 3, infinite: 2, last: 6 };
/** Beyond that reach, they stop at a term that is less than this share of the sum of sizes. */
const NEGLIGIBLE = 1e-20;

export interface Integral {
  /** `xc` is the nearer limit less `x`, which keeps its digits where `x` does not. */
  integrand(x: Value, xc: Value, ...args: Value[]): Value;
  low: Value;
  high: Value;
  args: Value[];
  tolerance: Real;
}

/** Gives the node that lies `t` from the middle of [a, b], towards b if `sign` is 1. At most one end is infinite. */
function nodeAt(a: Real, b: Real, sign: Real, t: Real) {
  const growth = t.exp();
  const [u, speed] = [-1, 1].map((plus) => growth.add(real(plus).div(growth)).mul(Math.PI / 4));
  const small = u.mul(-2).exp();
  const gap = b.sub(a).mul(small).div(small.add(1));
  const bounded = a.isFinite().and(b.isFinite());
  const outward = a.isFinite().select(1, -1);
  const distance = u.mul(sign).mul(outward).exp();
  return {
    x: bounded.select(
      sign.gt(0).select(b.sub(gap), a.add(gap)),
      a.isFinite().select(a, b).add(distance.mul(outward)),
    ),
    xc: gap.mul(sign),
    weight: bounded.select(gap.mul(2).div(small.add(1)), distance).mul(speed),
  };
}

/** Gives what `f` computes from `input`, and its gradient. */
function withGradient(input: Store, f: () => Real): { value: Real; gradient: Store } {
  const value = variable(real(0));
  const faults = variable(real(0));
  const sums = [value.name, faults.name];
  const traced = tracer().within([], () =>
    withRequirements(
      (condition) => faults.increment(condition.select(0, 1)),
      () => value.increment(f()),
    ),
  );
  const block = simplified(traced, sums);
  const gradient = withAdjoint(block, input.memory, sums);
  lowering().require(faults.get().eq(0), "The integrand is undefined.");
  return { value: value.get(), gradient };
}

export function integral({ integrand, low, high, args, tolerance }: Integral): Real {
  const [a, b] = [low, high].map((limit) => realAt(limit).stopGradient());
  lowering().require(a.lt(b).or(a.eq(b).and(a.isFinite())), "The limits of an integral must be in order.");
  const bounded = a.isFinite().and(b.isFinite());
  const f = (x: Real, xc: Real, rest: Value[]) =>
    realAt(integrand({ ...scalar(x), varying: true }, { ...scalar(xc), varying: true }, ...rest));

  const flat = new FlatArguments(args);
  const [live, held, slopes] = [0, 1, 2].map(() => lowering().allocate(flat.length));
  flat.write(live);
  flat.write(held, detached);
  slopes.fill(0);
  const sum = variable(real(0));
  const size = variable(real(0));

  /** Adds one term, and says whether it counts. What overflows far out is taken to vanish there. */
  const addTerm = (x: Real, xc: Real, weight: Real, t: Real) => {
    const { value, gradient } =
      flat.length > 0 ? withGradient(held, () => f(x, xc, flat.read(held))) : { value: f(x, xc, args) };
    const finite = (y: Real) => y.isFinite().select(y, 0);
    lowering().require(value.isFinite().or(t.ge(REACH.infinite)), "The integrand is not finite.");
    const term = finite(value.mul(weight)).stopGradient();
    if (gradient) loop(flat.length, (k) => slopes.increment(k, finite(gradient.at(k).mul(weight))));
    sum.increment(term);
    size.increment(term.abs());
    return term.abs().gt(size.get().mul(NEGLIGIBLE));
  };

  // As in Stan, a range that holds 0 is cut there. Each piece has two sides.
  const isCut = a.lt(0).and(b.gt(0));
  const sideOf = (side: Real) => {
    const second = side.ge(2);
    const [from, to] = [second.select(0, a), isCut.and(second.not()).select(0, b)];
    return { from, to, sign: side.sub(second.select(2, 0)).mul(2).sub(1) };
  };
  const reaches = lowering().allocate(4);
  loop(4, (side) => {
    const { from, to, sign } = sideOf(side.toReal());
    reaches.set(side, sign.gt(0).select(to, from).isFinite().select(REACH.finite, REACH.infinite));
  });

  const spacing = variable(real(2));
  const halvings = variable(int(-1));
  const converged = variable(a.lt(b).select(0, 1));
  const refine = () => {
    const before = sum.get().mul(spacing.get());
    const h = spacing.get().mul(0.5);
    const isFirst = halvings.get().lt(0);
    const sides = isCut.select(4, 2).toInt();
    loop(
      lowering().boundsCheck ? 1 : sides,
      (side) => {
        const { from, to, sign } = sideOf(side.toReal());
        const next = variable(isFirst.and(sign.gt(0)).select(0, h));
        const visit = () => {
          const t = next.get();
          const { x, xc, weight } = unchecked(() => nodeAt(from, to, sign, t));
          const counts = addTerm(x, bounded.select(xc, NaN), weight, t);
          reaches.set(side, reaches.at(side).max(counts.select(t, 0)));
          next.set(counts.or(t.lt(reaches.at(side))).select(t.add(isFirst.select(h, h.mul(2))), Infinity));
        };
        if (lowering().boundsCheck) visit();
        else repeatWhile(REACH.last * 2 ** HALVINGS.max, () => next.get().le(REACH.last), visit, 8);
        // An integrand that is 0 so far may have its mass further out.
        reaches.increment(side, size.get().eq(0).select(0.5, 0));
      },
      4,
    );
    spacing.set(h);
    halvings.increment(int(1));
    const agrees = sum.get().mul(h).sub(before).abs().le(size.get().mul(h).mul(tolerance.stopGradient()));
    const enough = halvings.get().toReal().ge(size.get().eq(0).select(HALVINGS.ofZeros, HALVINGS.min));
    converged.set(agrees.and(enough).select(1, 0));
  };
  if (lowering().boundsCheck) refine();
  else
    repeatWhile(
      HALVINGS.max + 1,
      () =>
        converged
          .get()
          .eq(0)
          .and(halvings.get().le(HALVINGS.max - 1)),
      refine,
      6,
    );
  lowering().require(
    converged.get().eq(1),
    "This integral does not reach its tolerance. Split its range, or loosen that.",
  );

  // These terms are 0, and carry the derivatives.
  return accumulated((add) => {
    add(sum.get().mul(spacing.get()));
    loop(flat.length, (k) =>
      add(
        slopes
          .at(k)
          .mul(spacing.get())
          .mul(live.at(k).sub(held.at(k))),
      ),
    );
    [low, high].forEach((limit, k) => {
      if (!limit.varying) return;
      const x = [a, b][k];
      when(x.isFinite(), () => {
        const height = f(x, real(0), args.map(detached)).stopGradient();
        add(
          height
            .isFinite()
            .select(height, 0)
            .mul(realAt(limit).sub(x))
            .mul(2 * k - 1),
        );
      });
    });
  });
}
