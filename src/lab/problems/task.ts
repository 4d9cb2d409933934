/** This module describes what a solver is given, and what it hands back. */
import type { Entry } from "../../entries/entry.ts";
import type { Params, ValuesOf } from "../../entries/params.ts";
import type { Vector } from "../../numerics/algebra/vectors.ts";
import type { Basis, Column, Spectrum } from "../../pde/multiscale/core/basis.ts";
import type { Grid, Site } from "../../pde/multiscale/core/grid.ts";

export interface Medium {
  kappa: Vector;
  /** This is κ without its random factor. */
  median: Vector;
  /** These are other draws of that factor, for methods that train on a family. None is the one being solved. */
  training(count: number): Vector[];
}

/** `assembly` is of the fine operator, which a fine solve and an online one both need, and so counts towards both. */
export type Phase = "fine" | "offline" | "online" | "assembly";

export interface Task extends Medium {
  grid: Grid;
  time<T>(phase: Phase, work: () => T): T;
}

/** Defaults for the keys of a link. */
export type Suggested = Record<string, number | string>;

export interface ProblemEntry<P extends Params = Params, ProblemSetup = object> extends Entry<P> {
  suggested?: Suggested;
  pose(task: Task, params: ValuesOf<P>): ProblemSetup;
}

export const problem = <P extends Params, ProblemSetup>(entry: ProblemEntry<P, ProblemSetup>) => entry;

/** This is one quantity on the cells, in both solutions. */
export interface Picture {
  name: string;
  fine: Vector;
  coarse: Vector;
  /** The values are logarithms, so their sign means nothing. */
  logarithmic?: boolean;
}

export const pictureOf = (name: string, fine: Vector, coarse: Vector): Picture => ({ name, fine, coarse });

/** Errors are against the fine solution. All are relative, but for the oil cut's. */
export const ERRORS = {
  energy: "Energy error",
  l2: "L² error",
  velocity: "Velocity error",
  pressure: "Pressure error",
  saturation: "Saturation error",
  oilCut: "Oil-cut error",
  timeOfFlight: "Time-of-flight error",
  tracer: "Tracer error",
};

/** A method may also measure these. */
export const METRICS = {
  nodalError: "Absolute error at the coarse nodes",
  spectralGap: "Least eigenvalue left out, Λ",
  rate: "Worst ratio of squared errors in a round",
  iterations: "Nonlinear iterations",
  fineIterations: "Those of the fine solve",
  condition: "Condition number",
  steps: "Conjugate-gradient steps",
  stepLimit: "Longest stable step",
  energyDrift: "Relative drift of energy",
  estimate: "Estimate of the squared error",
  effectivity: "Estimate over the true value",
  indicator: "Residual indicator",
  imbalance: "Largest imbalance of a block",
  frontShare: "Share of blocks at the front",
};

export type Errors = Partial<Record<keyof typeof ERRORS, number>>;
export type Metrics = Partial<Record<keyof typeof METRICS, number>>;

export interface Frame {
  /** This is the frame's place along the outcome's axis. */
  at: number;
  pictures: Picture[];
  /** The first is the headline. */
  errors: Errors;
  /** This counts the unknowns of the coarse problem. */
  unknowns: number;
  /** These are the nodes that have just gained functions. */
  marked?: Site[];
  /** This is a number to follow from frame to frame. */
  tracked?: { name: string; fine: number; coarse: number };
}

/** This is the basis, for inspection. */
export interface Functions {
  basis: Basis;
  spectra?: Spectrum[];
  /** Gives a basis function's value on each cell. */
  draw(column: Column): Vector;
}

export interface Outcome {
  /** This says what runs from frame to frame, if there are several. Along a `refining` axis they approach one solution. */
  axis?: { name: string; refining?: boolean };
  frames: Frame[];
  fineUnknowns: number;
  facts: Metrics;
  functions: Functions;
  /** Where the coarse grid is not the blocks, this gives the region of each cell. */
  regions?: Int32Array;
}
