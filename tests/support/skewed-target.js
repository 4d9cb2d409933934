/** This module knows the moments of the skewed target, x = A w + b, where each exp(w) is Gamma(2). */
import { MIXING } from "../../src/targets/skewed-gamma.ts";

export { apply, skewedGamma as skewedTarget } from "../../src/targets/skewed-gamma.ts";

const DIGAMMA = 1 - 0.5772156649015329;
const VARIANCE = Math.PI ** 2 / 6 - 1;
const THIRD_CUMULANT = 2 - 2 * 1.2020569031595942;

function unmixed(x) {
  const { rows, shift } = MIXING;
  const w = [];
  x.forEach((value, i) =>
    w.push(w.reduce((rest, known, j) => rest - known * rows[i][j], value - shift[i]) / rows[i][i]),
  );
  return w;
}

/** Gives functions of a point whose expectations are all zero: three moments of each w, and every covariance. */
export function residuals(x) {
  const w = unmixed(x).map((value) => value - DIGAMMA);
  return w.flatMap((value, i) => [
    value,
    value ** 2 - VARIANCE,
    value ** 3 - THIRD_CUMULANT,
    ...w.slice(0, i).map((other) => value * other),
  ]);
}
