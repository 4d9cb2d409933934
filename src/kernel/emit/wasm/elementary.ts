/**
 * This module holds elementary functions of two float64 slots, good to about two units in the last place. WebAssembly
 * has none.
 */
import { range } from "d3-array";
import { V128, f64x2, get, i32, i64x2, set, v128, type Code, type Routine } from "./binary.ts";
import type { COMPILED } from "./operations.ts";

/** Gives the code for a number in both slots. */
export type Splat = (x: number) => Code;

const { add, sub, mul, div, lt, eq, pmin, pmax, nearest, abs } = f64x2;
const [x, a, b, c, d] = range(5).map(get);
const factorial = (n: number): number => (n < 2 ? 1 : n * factorial(n - 1));
const fromBits = (bits: bigint) => new Float64Array(BigInt64Array.of(bits).buffer)[0];
const bitsOf = (value: number) => new BigInt64Array(Float64Array.of(value).buffer)[0];

/** In parts whose leading ones are short, so that a multiple of them is exact (Cody and Waite 1980). */
const LN2 = [0.6931471803691238, 1.9082149292705877e-10];
const PI = [3.141592651605606, 1.9841871479187034e-9, 1.1442377452219664e-17];
const QUARTER_PI = [Math.PI / 4, 3.061616997868383e-17];
/** Added to a whole number, this leaves it in the low bits, with the exponent's bias. */
const BIASED = 2 ** 52 + 1023;

export function elementary(k: Splat): Record<(typeof COMPILED)[number], Routine> {
  const routine = (...body: Code[]): Routine => ({
    params: [V128],
    results: [V128],
    locals: [V128, V128, V128, V128],
    body,
  });
  const horner = (t: Code, coefficients: number[]) =>
    coefficients.map(k).reduceRight((sum, next) => add(mul(sum, t), next));
  /** Sums the even and the odd terms apart, so that the two chains of products overlap in time. */
  const split = (t: Code, square: Code, coefficients: number[]) => {
    const [even, odd] = [0, 1].map((parity) =>
      horner(
        square,
        coefficients.filter((_, n) => n % 2 === parity),
      ),
    );
    return add(even, mul(t, odd));
  };
  /** Sums the terms in fours, given the first, second and fourth powers, so that few products wait for each other. */
  const estrin = ([t, square, fourth]: Code[], coefficients: number[]) =>
    range(0, coefficients.length, 4)
      .map((n) =>
        n + 2 < coefficients.length
          ? add(
              horner(t, coefficients.slice(n, n + 2)),
              mul(square, horner(t, coefficients.slice(n + 2, n + 4))),
            )
          : horner(t, coefficients.slice(n)),
      )
      .reduceRight((sum, next) => add(mul(sum, fourth), next));
  const reduced = (multiple: Code, parts: number[]) =>
    parts.reduce<Code>((rest, part) => sub(rest, mul(multiple, k(part))), x);
  const within = (value: Code, low: number, high: number) => pmin(pmax(value, k(low)), k(high));
  const twoTo = (n: Code) => i64x2.shl(add(n, k(BIASED)), i32.of(52));

  /** Computes the sine of x + shift·π. The reduction is exact up to 10⁸. */
  const sine = (shift: number) =>
    routine(
      set(1, nearest(add(mul(x, k(1 / Math.PI)), k(shift)))),
      set(2, sub(a, k(shift))),
      set(2, within(reduced(b, PI), -1.5708, 1.5708)),
      set(3, mul(b, b)),
      v128.xor(
        add(
          b,
          mul(
            mul(b, c),
            horner(
              c,
              range(1, 11).map((n) => (-1) ** n / factorial(2 * n + 1)),
            ),
          ),
        ),
        i64x2.shl(add(a, k(3 * 2 ** 51)), i32.of(63)),
      ),
    );

  const tiny = lt(x, k(2 ** -1022));
  /** With x = 2ᵃ(1 + b) and c = b/(2 + b), log(1 + b) = 2 artanh c. */
  const logarithm = (refined: (fraction: Code) => Code) => [
    set(
      2,
      i64x2.add(mul(x, v128.select(k(2 ** 54), k(1), tiny)), k(fromBits(bitsOf(1) - bitsOf(Math.SQRT1_2)))),
    ),
    set(1, sub(v128.or(i64x2.shr(b, i32.of(52)), k(2 ** 52)), v128.select(k(BIASED + 54), k(BIASED), tiny))),
    set(2, refined(sub(i64x2.add(v128.and(b, k(fromBits(2n ** 52n - 1n))), k(Math.SQRT1_2)), k(1)))),
    set(3, div(b, add(b, k(2)))),
    set(4, mul(c, c)),
    set(
      4,
      mul(
        d,
        split(
          d,
          mul(d, d),
          range(1, 11).map((n) => 2 / (2 * n + 1)),
        ),
      ),
    ),
    v128.select(
      add(mul(a, k(LN2[0])), add(sub(b, mul(c, sub(b, d))), mul(a, k(LN2[1])))),
      v128.select(k(-Infinity), v128.or(x, lt(x, k(0))), eq(x, k(0))),
      v128.and(lt(k(0), x), lt(x, k(Infinity))),
    ),
  ];
  const bySector = (flat: Code, middle: Code, steep: Code) =>
    v128.select(steep, v128.select(middle, flat, lt(k(0.4375), a)), lt(k(2.4375), a));
  return {
    exp: routine(
      set(0, within(x, -746, 710)),
      set(1, nearest(mul(x, k(Math.LOG2E)))),
      set(2, reduced(a, LN2)),
      // The power is applied in halves, so that the result may overflow or be subnormal.
      set(3, nearest(mul(a, k(0.5)))),
      mul(
        mul(
          horner(
            b,
            range(14).map((n) => 1 / factorial(n)),
          ),
          twoTo(c),
        ),
        twoTo(sub(a, c)),
      ),
    ),
    // It cannot overflow, and stops short of subnormal numbers. Adding a large number rounds the multiple of log 2.
    expOfNegative: routine(
      set(0, pmax(x, k(-708))),
      set(1, add(mul(x, k(Math.LOG2E)), k(BIASED))),
      set(2, sub(a, k(BIASED))),
      set(2, reduced(b, LN2)),
      set(3, mul(b, b)),
      set(4, mul(c, c)),
      mul(
        estrin(
          [b, c, d],
          range(13).map((n) => 1 / factorial(n)),
        ),
        i64x2.shl(a, i32.of(52)),
      ),
    ),
    // With x = a log 2 + b, the result is twice 2ᵃ⁻¹ (exp b − 1) + (2ᵃ⁻¹ − ½), which cannot overflow too soon.
    expm1: routine(
      set(0, within(x, -40, 710)),
      set(1, nearest(mul(x, k(Math.LOG2E)))),
      set(2, reduced(a, LN2)),
      set(3, twoTo(sub(a, k(1)))),
      set(4, mul(b, b)),
      set(
        2,
        add(
          b,
          mul(
            d,
            split(
              b,
              d,
              range(2, 15).map((n) => 1 / factorial(n)),
            ),
          ),
        ),
      ),
      mul(add(mul(c, b), sub(c, k(0.5))), k(2)),
    ),
    log: routine(...logarithm((fraction) => fraction)),
    // Near 1 the argument itself is the fraction, with the digits that the sum loses.
    log1p: routine(
      set(4, x),
      set(0, add(x, k(1))),
      ...logarithm((fraction) => v128.select(d, fraction, eq(a, k(0)))),
    ),
    // The angle is measured from the nearest of 0, π/4 and π/2.
    atan: routine(
      set(1, abs(x)),
      set(2, div(bySector(a, sub(a, k(1)), k(-1)), bySector(k(1), add(a, k(1)), a))),
      set(1, bySector(k(0), k(1), k(2))),
      set(3, mul(b, b)),
      set(4, mul(c, c)),
      set(
        3,
        mul(
          mul(b, c),
          split(
            c,
            d,
            range(1, 22).map((n) => (-1) ** n / (2 * n + 1)),
          ),
        ),
      ),
      v128.xor(add(mul(a, k(QUARTER_PI[0])), add(b, add(c, mul(a, k(QUARTER_PI[1]))))), v128.xor(x, abs(x))),
    ),
    sin: sine(0),
    cos: sine(0.5),
  };
}
