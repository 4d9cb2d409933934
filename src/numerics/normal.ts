import { CENTRAL, TAIL } from "../kernel/random.ts";

export const normalPdf = (x: number, mean = 0, sd = 1) =>
  Math.exp(-0.5 * ((x - mean) / sd) ** 2) / (sd * Math.sqrt(2 * Math.PI));

/** ∫ f(t) φ(t) dt. The trapezoid rule converges geometrically here once the step resolves f. */
export function normalExpectation(f: (t: number) => number, step = 0.02): number {
  let result = 0;
  for (let t = -8; t <= 8; t += step) result += f(t) * normalPdf(t);
  return result * step;
}

/** The kernels' normal quantile, on the host: good to seven digits for p down to 1e-7. */
export function normalQuantile(p: number): number {
  const w = -Math.log(4 * p * (1 - p));
  const [coefficients, x] = w < 5 ? [CENTRAL, w - 2.5] : [TAIL, Math.sqrt(w) - 3];
  let slope = 0;
  for (const c of coefficients) slope = slope * x + c;
  return Math.SQRT2 * slope * (2 * p - 1);
}
