export type Vector = Float64Array;

/** This is a linear map, such as a product with a matrix or a solve with its factors. */
export type Operator = (x: Vector) => Vector;

export function dot(x: Vector, y: Vector): number {
  let sum = 0;
  for (let i = 0; i < x.length; i++) sum += x[i] * y[i];
  return sum;
}

export const norm = (x: Vector) => Math.sqrt(dot(x, x));

/** Does y += a·x in place. */
export function axpy(y: Vector, a: number, x: Vector): Vector {
  for (let i = 0; i < y.length; i++) y[i] += a * x[i];
  return y;
}

export const plus = (x: Vector, y: Vector, a = 1) => axpy(x.slice(), a, y);
export const minus = (x: Vector, y: Vector) => plus(x, y, -1);
export const scaled = (x: Vector, a: number) => axpy(new Float64Array(x.length), a, x);

/** Multiplies entry by entry. */
export function times(x: Vector, y: Vector): Vector {
  const product = new Float64Array(x.length);
  for (let i = 0; i < x.length; i++) product[i] = x[i] * y[i];
  return product;
}

export function combine(vectors: Vector[], weights: ArrayLike<number>): Vector {
  const sum = new Float64Array(vectors[0].length);
  vectors.forEach((vector, k) => axpy(sum, weights[k], vector));
  return sum;
}

export function largest(x: Vector): number {
  let max = 0;
  for (let i = 0; i < x.length; i++) max = Math.max(max, Math.abs(x[i]));
  return max;
}

export function gather(x: Vector, index: ArrayLike<number>): Vector {
  const picked = new Float64Array(index.length);
  for (let k = 0; k < index.length; k++) picked[k] = x[index[k]];
  return picked;
}

/** Does y[index] += a·x in place. */
export function scatter(y: Vector, index: ArrayLike<number>, x: Vector, a = 1): Vector {
  for (let k = 0; k < index.length; k++) y[index[k]] += a * x[k];
  return y;
}

export const filled = (length: number, value = 0): Vector => new Float64Array(length).fill(value);
export const range = (length: number) => Array.from({ length }, (_, i) => i);

export function unit(length: number, at: number): Vector {
  const vector = new Float64Array(length);
  vector[at] = 1;
  return vector;
}

/** Gives fixed values with no pattern, to start an iteration from. */
export function scrambled(length: number, stream = 0): Vector {
  const values = new Float64Array(length);
  let state = Math.imul(stream + 1, 0x9e3779b9);
  for (let i = 0; i < length; i++) {
    state ^= state << 13;
    state ^= state >>> 17;
    state ^= state << 5;
    values[i] = state / 2 ** 31;
  }
  return values;
}

/** Runs Gram–Schmidt twice over. A vector of which less than `cut` remains is dropped. */
export function orthonormalise(vectors: Vector[], cut: number, earlier: Vector[] = []): Vector[] {
  const basis = [...earlier];
  for (const vector of vectors) {
    const rest = vector.slice();
    for (let pass = 0; pass < 2; pass++) for (const q of basis) axpy(rest, -dot(q, rest), q);
    if (norm(rest) > cut * norm(vector)) basis.push(scaled(rest, 1 / norm(rest)));
  }
  return basis.slice(earlier.length);
}
