import { hostFunction, type Store, type Vector } from "../../kernel/index.ts";

export interface Solution {
  readings: Vector;
  /** Adds Jᵀ`weights` to `gradient`, where J is the readings' Jacobian. It reuses the solve, and may be called again. */
  pullBack?(weights: Vector, gradient: Store): void;
}

/**
 * A forward model leads from an unknown's coefficients, through a PDE, to what the sensors read. A failed solve says so
 * by `requireThat`.
 */
export interface ForwardModel<S extends Solution = Solution> {
  dim: number;
  /** This counts the readings. */
  count: number;
  solve(z: Vector): S;
}

/** Gives some part of the solution, in float64. */
export const onHost = <S extends Solution>(
  model: ForwardModel<S>,
  length: number,
  part: (solution: S) => Vector,
) => hostFunction(model.dim, length, (z, out) => out.assign(part(model.solve(z))));

export const forwardMap = (model: ForwardModel) => onHost(model, model.count, ({ readings }) => readings);
