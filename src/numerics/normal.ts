/** These are the polynomials of Giles (2011) for the inverse error function. Kernels use them too. */
export const CENTRAL = [
  2.81022636e-8, 3.43273939e-7, -3.5233877e-6, -4.39150654e-6, 0.00021858087, -0.00125372503, -0.00417768164,
  0.246640727, 1.50140941,
];
export const TAIL = [
  -0.000200214257, 0.000100950558, 0.00134934322, -0.00367342844, 0.00573950773, -0.0076224613, 0.00943887047,
  1.00167406, 2.83297682,
];

export const normalPdf = (x: number, mean = 0, sd = 1) =>
  Math.exp(-0.5 * ((x - mean) / sd) ** 2) / (sd * Math.sqrt(2 * Math.PI));

/** Computes ∫ f(t) φ(t) dt. The trapezoid rule converges geometrically here once the step resolves f. */
export function normalExpectation(f: (t: number) => number, step = 0.02): number {
  let result = 0;
  for (let t = -8; t <= 8; t += step) result += f(t) * normalPdf(t);
  return result * step;
}

/** Gives the kernels' normal quantile, on the host: good to seven digits for p down to 1e-7. */
export function normalQuantile(p: number): number {
  const w = -Math.log(4 * p * (1 - p));
  const [coefficients, x] = w < 5 ? [CENTRAL, w - 2.5] : [TAIL, Math.sqrt(w) - 3];
  let slope = 0;
  for (const c of coefficients) slope = slope * x + c;
  return Math.SQRT2 * slope * (2 * p - 1);
}
