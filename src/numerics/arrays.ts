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

/** The divisor is n − 1. */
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

/** Evaluates the piecewise-linear function through `values` at a fractional index. It is zero outside them. */
export function interpolate(values: ArrayLike<number>, position: number): number {
  if (!(position >= 0 && position <= values.length - 1)) return 0;
  const i = Math.floor(position);
  return i === position ? values[i] : values[i] + (position - i) * (values[i + 1] - values[i]);
}

export function concatenated<T extends Float32Array | Float64Array>(parts: T[]): T {
  if (parts.length === 1) return parts[0];
  const whole = new (parts[0].constructor as new (length: number) => T)(
    total(parts.length, (k) => parts[k].length),
  );
  parts.reduce((offset, part) => (whole.set(part, offset), offset + part.length), 0);
  return whole;
}
