/** This module keeps floating point from passing for a property of the draws. Its inputs are in ascending order. */

/** A constant's computed values differ by at most this share of it. */
const ROUNDING = { float64: 64 * 2 ** -52, float32: 16 * 2 ** -23 };
/** What is left of a sum that should be zero is this small, and nearly always has this few bits. */
const RESIDUE = { size: 2 ** -16, bits: 8, share: 0.9 };
/** Sums of squares are safe for magnitudes within this many binary orders of 1. */
const SAFE_EXPONENT = { float64: 300, float32: 45 };
/** Sums lose a spread that is a smaller share of the values than this. */
const NARROW = 2 ** -36;

const magnitudeOf = (sorted: Float64Array) => Math.max(-sorted[0], sorted.at(-1)!);

/** Says whether different values are different float32 numbers, exactly or as a file would spell them. */
function areFloat32(values: number[]): boolean {
  const spelt = (x: number) =>
    [7, 8, 9, 17].some((digits) => Number(Math.fround(x).toPrecision(digits)) === x);
  return new Set(values.map(Math.fround)).size === values.length && values.every(spelt);
}

/** Cancellation leaves only the last few bits of its terms, whereas a quantity in tiny units uses all of its own. */
function areResidues(sorted: Float64Array): boolean {
  let nonZero = 0;
  let short = 0;
  for (const x of sorted) {
    if (x === 0) continue;
    const leading = (x / 2 ** Math.floor(Math.log2(Math.abs(x)))) * 2 ** RESIDUE.bits;
    nonZero++;
    // The tolerance allows for files with six digits.
    if (Math.abs(leading / Math.round(leading) - 1) < 5e-6) short++;
  }
  return short >= RESIDUE.share * nonZero;
}

/**
 * Says whether draws are one constant, up to rounding. Rounding changes from draw to draw, so unless some chain is
 * `moving`, only the narrowest test applies.
 */
export function isRoundingNoise(sorted: Float64Array, moving: boolean): boolean {
  const magnitude = magnitudeOf(sorted);
  const range = sorted.at(-1)! - sorted[0];
  if (range <= ROUNDING.float64 * magnitude) return true;
  if (!moving) return false;
  if (range > ROUNDING.float32 * magnitude) return magnitude < RESIDUE.size && areResidues(sorted);
  const distinct = Array.from(sorted.filter((x, i) => x !== sorted[i - 1]));
  return !distinct.every(Number.isInteger) && areFloat32(distinct);
}

/** Gives an origin and a unit in which the draws can be summed and squared, unless their own will do. */
export function safeUnits(
  sorted: Float64Array,
  float32: boolean,
): { origin: number; unit: number } | undefined {
  const magnitude = magnitudeOf(sorted);
  if (!(magnitude > 0 && magnitude < Infinity)) return undefined;
  const exponent = Math.min(1023, Math.floor(Math.log2(magnitude)));
  const range = sorted.at(-1)! - sorted[0];
  const narrow = range > 0 && range < NARROW * magnitude;
  if (!narrow && Math.abs(exponent) <= SAFE_EXPONENT[float32 ? "float32" : "float64"]) return undefined;
  return { origin: sorted[sorted.length >> 1], unit: 2 ** exponent };
}
