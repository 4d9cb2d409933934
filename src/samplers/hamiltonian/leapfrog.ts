/** This module implements the trajectory that the Hamiltonian moves share. They differ only in the matrix B. */
import { param, type Step } from "../../entries/params.ts";
import {
  loopWhile,
  type Int,
  type IntLike,
  type Matrix,
  type Random,
  type Real,
  type Store,
  type Vector,
} from "../../kernel/index.ts";
import { DIVERGENCE, type Candidate, type MoveArguments } from "../core/metropolis.ts";
import { stepSize } from "../adapt/step-size.ts";
import type { SamplerContext } from "../core/context.ts";

/** This is B, which turns a momentum of `size` entries into a velocity. */
export interface Preconditioner {
  size: number;
  times(momentum: Vector): Vector;
  transposeTimes(gradient: Vector): Vector;
}

export const identity = (size: number): Preconditioner => ({
  size,
  times: (p) => p,
  transposeTimes: (g) => g,
});

export const dense = (b: Matrix): Preconditioner => ({
  size: b.columns,
  times: (p) => b.times(p),
  transposeTimes: (g) => b.transposed().times(g),
});

export const diagonal = (scales: Vector): Preconditioner => ({
  size: scales.length,
  times: (p) => p.times(scales),
  transposeTimes: (g) => g.times(scales),
});

/** Makes B = [I, √μ Z], for which BBᵀ = I + μZZᵀ without a matrix root. */
export const blended = (dim: number, z: Preconditioner, mu: number): Preconditioner => ({
  size: dim + z.size,
  times: (p) => p.slice(0, dim).add(z.times(p.slice(dim, z.size)).scale(Math.sqrt(mu))),
  transposeTimes: (g) => g.concat(z.transposeTimes(g).scale(Math.sqrt(mu)).stored()),
});

export const trajectoryParams = (leapfrog: number) => ({
  step: param.step("Step h"),
  leapfrog: param.integer("Leapfrog steps n", { min: 1, max: 1000, default: leapfrog, log: true }),
});

/** Where the ensemble has made the target round, a path much past a quarter period only turns back. */
export const WHITENED_PATH = 1.8;

/** `longest` bounds the length n·h of a tuned path. */
export function trajectoryStep(
  context: SamplerContext,
  { step, leapfrog }: { step: Step; leapfrog: number },
  longest = Infinity,
) {
  const size = stepSize(context, step, {
    initial: Math.min(1, longest) / leapfrog,
    acceptance: 0.85,
    cautious: true,
    largest: longest / leapfrog,
  });
  return {
    passes: size.passes,
    /** A tuned step is jittered, lest the trajectory's length land on a period of the target. */
    draw(ensemble: Int, random: Random): Real {
      return size.tuned ? size.of(ensemble).mul(random.uniform().mul(0.4).add(0.8)) : size.of(ensemble);
    },
  };
}

/**
 * Carries the candidate and `momentum` along n leapfrog steps, stopping where it is undefined or the path has diverged.
 * `drift` gives the next position.
 */
export function integrate(
  candidate: Candidate,
  momentum: Store,
  b: Preconditioner,
  h: Real,
  n: IntLike,
  drift = (_step: Int): Vector => candidate.x.add(b.times(momentum).scale(h)),
): void {
  const kick = (amount: Real) => momentum.accumulate(b.transposeTimes(candidate.gradient).scale(amount));
  const floor = candidate.logDensity.sub(momentum.squaredNorm().mul(0.5)).sub(DIVERGENCE);
  kick(h.mul(0.5));
  loopWhile(
    n,
    () => candidate.valid.and(candidate.logDensity.gt(floor)),
    (step) => {
      candidate.moveTo(drift(step));
      kick(step.add(1).eq(n).select(h.mul(0.5), h));
    },
  );
}

/** Proposes the end of a trajectory from a fresh momentum, and returns the fall in kinetic energy. */
export function trajectory(args: MoveArguments, b: Preconditioner, h: Real, n: number): Real {
  const momentum = args.random.normals(b.size);
  const before = momentum.squaredNorm();
  args.candidate.startAt(args.walker);
  integrate(args.candidate, momentum, b, h, n);
  return before.sub(momentum.squaredNorm()).mul(0.5);
}
