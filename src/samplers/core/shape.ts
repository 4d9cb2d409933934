/** These are the sizes and switches of a run that are compiled into its kernels. */
export interface Shape {
  /** This counts the ensembles on all the rungs. Those of the first rung come first, and only they are reported. */
  ensembles: number;
  walkers: number;
  /** An ensemble has this many equal parts, which move in turn. */
  groups: number;
  /** Each rung of parallel tempering raises the target to one of these powers. The first is 1. */
  ladder: number[];
  seed: number;
  /** This many ensembles of a larger run come before these. */
  skipped?: number;
  warmup: number;
  /** Each walker's gradient, or its residuals, are cached only if the sampler uses them. */
  gradients: boolean;
  residuals: boolean;
  /** Warm-up passes through the target's easier densities, if it has any. */
  annealed?: boolean;
  /** Each walker gets a workgroup in place of a single thread. */
  workgroup: boolean;
}

/** Counts the independent ensembles, each of which has a ladder of its own. */
export const replicasOf = ({ ensembles, ladder }: Shape) => ensembles / ladder.length;
