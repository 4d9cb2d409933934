import { symmetricEigen } from "./eigen.ts";
import { axpy, dot, plus, scrambled, type Operator, type Vector } from "./vectors.ts";

export interface Descent {
  x: Vector;
  steps: number;
  converged: boolean;
  /** Gives the extreme eigenvalues of the preconditioned matrix, as far as the Lanczos process within has found them. */
  extremes(): [least: number, greatest: number];
}

interface Options {
  /** The tolerance is for the residual in the preconditioner's norm, relative to the first. */
  tolerance: number;
  max: number;
  each?(x: Vector): void;
}

export function conjugateGradients(
  A: Operator,
  precondition: Operator,
  b: Vector,
  options: Options,
): Descent {
  const x = new Float64Array(b.length);
  const residual = b.slice();
  const alphas: number[] = [];
  const betas: number[] = [];
  let direction = precondition(residual).slice();
  let square = dot(residual, direction);
  const goal = options.tolerance ** 2 * square;
  while (square > goal && alphas.length < options.max) {
    const image = A(direction);
    const alpha = square / dot(direction, image);
    axpy(x, alpha, direction);
    const z = precondition(axpy(residual, -alpha, image));
    const beta = dot(residual, z) / square;
    square *= beta;
    direction = plus(z, direction, beta) as typeof direction;
    alphas.push(alpha);
    betas.push(beta);
    options.each?.(x);
  }
  const lanczos = (i: number, j: number) => {
    if (i === j) return 1 / alphas[i] + (i > 0 ? betas[i - 1] / alphas[i - 1] : 0);
    return i === j + 1 ? Math.sqrt(Math.abs(betas[j])) / alphas[j] : 0;
  };
  return {
    x,
    steps: alphas.length,
    converged: square <= goal,
    extremes() {
      const { values } = symmetricEigen(alphas.length, lanczos);
      return [values.at(-1)!, values[0]];
    },
  };
}

/** Gives the least and greatest eigenvalue of `precondition` after `A`. Both estimates err inwards. */
export const spectralRange = (A: Operator, precondition: Operator, size: number) =>
  conjugateGradients(A, precondition, scrambled(size), { tolerance: 1e-13, max: 60 }).extremes();
