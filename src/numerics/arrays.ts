/** Float64 helpers for the host. */

export function tabulate(length: number, f: (i: number) => number): Float64Array {
  const values = new Float64Array(length);
  for (let i = 0; i < length; i++) values[i] = f(i);
  return values;
}

export function total(length: number, term: (i: number) => number): number {
  let result = 0;
  for (let i = 0; i < length; i++) result += term(i);
  return result;
}

/** `count` points from `from` to `to`, both included. */
export const linspace = (from: number, to: number, count: number) =>
  tabulate(count, (i) => from + ((to - from) * i) / (count - 1));

export function mean(x: ArrayLike<number>): number {
  let result = 0;
  for (let i = 0; i < x.length; i++) result += x[i];
  return result / x.length;
}

/** With divisor n − 1. */
export function variance(x: ArrayLike<number>): number {
  const centre = mean(x);
  let result = 0;
  for (let i = 0; i < x.length; i++) result += (x[i] - centre) ** 2;
  return result / (x.length - 1);
}

/** Interpolates between the order statistics of sorted values. */
export function quantileSorted(sorted: ArrayLike<number>, p: number): number {
  return interpolate(sorted, p * (sorted.length - 1));
}

/** The piecewise-linear function through `values`, at a fractional index; zero outside them. */
export function interpolate(values: ArrayLike<number>, position: number): number {
  if (!(position >= 0 && position <= values.length - 1)) return 0;
  const i = Math.floor(position);
  return i === position ? values[i] : values[i] + (position - i) * (values[i + 1] - values[i]);
}
