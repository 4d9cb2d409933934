/**
 * This module holds the incomplete gamma and beta functions. Their continued fractions run until they converge and carry
 * their own derivatives, so that the gradient tapes none of their terms.
 */
import { loop, real, unchecked, variable, type Bool, type Real } from "../../kernel/index.ts";
import { logOf } from "../bounded.ts";
import { lowering } from "../lowering.ts";
import { inverse, log1mExp, logBeta, logGammaKernel } from "./special.ts";

/** These are the logs of the mass below a point, and above it. */
export type Tails = [below: Real, above: Real];

/** This is a dual number. A slope that is missing is 0. */
class Dual {
  constructor(
    readonly value: Real,
    readonly slopes: (Real | undefined)[],
  ) {}

  private combined(value: Real, own: Real | number, other: Dual, weight: Real | number): Dual {
    const slopes = this.slopes.map((slope, k) => {
      const [a, b] = [slope?.mul(own), other.slopes[k]?.mul(weight)];
      return a && b ? a.add(b) : (a ?? b);
    });
    return new Dual(value, slopes);
  }

  constant(x: Real): Dual {
    return new Dual(
      x,
      this.slopes.map(() => undefined),
    );
  }
  shift(x: Real | number): Dual {
    return new Dual(this.value.add(x), this.slopes);
  }
  scale(x: Real | number): Dual {
    return new Dual(
      this.value.mul(x),
      this.slopes.map((slope) => slope?.mul(x)),
    );
  }
  add(x: Dual): Dual {
    return this.combined(this.value.add(x.value), 1, x, 1);
  }
  mul(x: Dual): Dual {
    return this.combined(this.value.mul(x.value), x.value, x, this.value);
  }
  div(x: Dual): Dual {
    const reciprocal = inverse(x.value);
    const quotient = this.value.div(x.value);
    return this.combined(quotient, reciprocal, x, quotient.mul(reciprocal).neg());
  }
}

function dualVariable(initial: number, width: number) {
  const value = variable(real(initial));
  const slopes = Array.from({ length: width }, () => variable(real(0)));
  return {
    get: () =>
      new Dual(
        value.get(),
        slopes.map((slope) => slope.get()),
      ),
    set(x: Dual) {
      value.set(x.value);
      slopes.forEach((slope, k) => slope.set(x.slopes[k] ?? real(0)));
    },
  };
}

const isHeld = ({ node }: Real) =>
  node.kind === "constant" || (node.origin?.kind === "let" && node.origin.op === "stopGradient");

/** Round r takes 3 + r⁴ / 16 pairs of terms, or none once the fraction has converged. */
const ROUNDS = 12;

/**
 * Computes log(1 + d₁ / (1 + d₂ / (1 + …))) from the differences of its convergents, by Steed's method. `pair` gives the
 * terms 2m + 1 and 2m + 2. An input that is held by `stopGradient` costs no slope.
 */
function logFraction(inputs: Real[], pair: (m: Real, ...inputs: Dual[]) => [Dual, Dual]): Real {
  const held = inputs.map((x) => x.stopGradient());
  const free = inputs.flatMap((x, k) => (isHeld(x) ? [] : k));
  const duals = held.map(
    (x, k) =>
      new Dual(
        x,
        free.map((j) => (j === k ? real(1) : undefined)),
      ),
  );
  const one = new Dual(
    real(1),
    free.map(() => undefined),
  );
  const [total, step, ratio] = [1, 0, 1].map((initial) => dualVariable(initial, free.length));
  const m = variable(real(1));
  const change = variable(real(1));
  const advance = (term: Dual) => {
    const product = term.mul(ratio.get());
    ratio.set(one.div(product.shift(1)));
    step.set(step.get().mul(product).mul(ratio.get()).scale(-1));
    total.set(total.get().add(step.get()));
  };
  const [first, second] = pair(real(0), ...duals);
  step.set(first);
  total.set(first.shift(1));
  advance(second);
  loop(ROUNDS, (round) => {
    const pairs = round.mul(round).mul(round).mul(round).div(16).add(3);
    loop(change.get().gt(1e-16).select(pairs.toReal(), 0).toInt(), () => {
      const [odd, even] = pair(m.get(), ...duals);
      advance(odd);
      const { value, slopes } = step.get();
      advance(even);
      const size = slopes.reduce<Real>(
        (sum, slope, k) => sum.add(slope!.mul(held[free[k]]).abs()),
        value.abs(),
      );
      change.set(size.div(total.get().value.abs()));
      m.update((before) => before.add(1));
    });
  });
  lowering().require(change.get().lt(1e-9), "An incomplete gamma or beta function does not converge here.");
  const { value, slopes } = total.get();
  return free.reduce((log, j, k) => log.add(slopes[k]!.div(value).mul(inputs[j].sub(held[j]))), value.log());
}

const either = (first: Bool, yes: Dual, no: Dual) =>
  new Dual(
    first.select(yes.value, no.value),
    yes.slopes.map((slope, k) => first.select(slope ?? 0, no.slopes[k] ?? 0)),
  );

/**
 * Gives both tails from the one on the `left` or the right, which is exp(logKernel − logDivisor). They were computed with
 * the point held. The kernel is the density of `coordinate`, which gives the slope in that.
 */
function tailsFrom(left: Bool, logKernel: Real, logDivisor: Real, coordinate: Real): Tails {
  const slope = logDivisor.stopGradient().exp().mul(left.select(1, -1));
  const moved = coordinate.isFinite().select(coordinate.sub(coordinate.stopGradient()), 0);
  const direct = logKernel.sub(logDivisor).add(slope.mul(moved));
  const rest = log1mExp(direct);
  return [left.select(direct, rest), left.select(rest, direct)];
}

/** Gives the logs of P(a, x) and Q(a, x), for a positive x (DLMF 8.9). */
export function gammaTails(a: Real, point: Real, logPoint = unchecked(() => logOf(point))): Tails {
  return unchecked(() => {
    const [x, logX] = [point, logPoint].map((value) => value.stopGradient());
    const left = x.lt(a.add(1));
    const reciprocal = inverse(x.max(1));
    const fraction = logFraction([a], (m, shape) => {
      const base = shape.shift(m.mul(2));
      const next = base.shift(1);
      const count = shape.constant(m.add(1));
      return [
        either(
          left,
          shape.shift(m).scale(x.neg()).div(base.mul(next)),
          count.add(shape.scale(-1)).scale(reciprocal),
        ),
        either(left, count.scale(x).div(next.mul(base.shift(2))), count.scale(reciprocal)),
      ];
    });
    return tailsFrom(left, logGammaKernel(a, x, logX), left.select(a.log(), logX).add(fraction), logPoint);
  });
}

/** Gives the logs of Iₓ(a, b) and its complement, from those of x and 1 − x (DLMF 8.17.22). */
export function betaTails(a: Real, b: Real, logPoint: Real, logComplement: Real): Tails {
  return unchecked(() => {
    const [logX, logRest] = [logPoint, logComplement].map((value) => value.stopGradient());
    const left = logX.exp().mul(a.add(b).add(2)).lt(a.add(1));
    const x = left.select(logX, logRest).exp();
    const fraction = logFraction([a, b], (m, first, second) => {
      const [p, q] = [either(left, first, second), either(left, second, first)];
      const base = p.shift(m.mul(2));
      const next = base.shift(1);
      return [
        p.shift(m).mul(p.add(q).shift(m)).scale(x.neg()).div(base.mul(next)),
        q
          .shift(m.add(1).neg())
          .scale(m.add(1).mul(x))
          .div(next.mul(base.shift(2))),
      ];
    });
    const logKernel = a.mul(logX).add(b.mul(logRest)).sub(logBeta(a, b));
    return tailsFrom(left, logKernel, left.select(a, b).log().add(fraction), logPoint.sub(logComplement));
  });
}
