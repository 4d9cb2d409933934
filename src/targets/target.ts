import type { ExternalDensity } from "../engines/cpu/external-engine.ts";
import type { Entry, Feature } from "../entries/entry.ts";
import type { Params, ValuesOf } from "../entries/params.ts";
import {
  hostRandom,
  type Differentiable,
  type HostRandom,
  type Int,
  type Random,
  type Store,
  type Vector,
} from "../kernel/index.ts";
import { tabulate, variance } from "../numerics/arrays.ts";
import type { Finding } from "../entries/findings.ts";
import type { Mixture } from "../numerics/mixture.ts";
import type { Dynamics } from "./dynamics.ts";
import type { Hierarchy } from "./levels.ts";
import type { Curve, Field, SensorLayout, TruthField } from "./display.ts";

export const MAX_DIM = 2048;

/** A start may be told which ensemble it is drawn for. */
export type Draw = (random: HostRandom, ensemble?: number) => ArrayLike<number>;

/** These are closed forms and quadratures, in float64 and independent of the kernel that samplers see. */
export interface Exact {
  draw: Draw;
  mean(i: number): number;
  /** This is NaN where it is not known. */
  sd(i: number): number;
  /** This is the covariance of the first two coordinates. */
  covariance?: number;
  /** Gives the density of one coordinate. */
  marginal(i: number): ((x: number) => number) | undefined;
  /** Gives the joint density of two different coordinates, up to a constant. */
  pair?(i: number, j: number): ((x: number, y: number) => number) | undefined;
}

export interface Density {
  /** This is log π up to a constant. */
  logDensity: Differentiable;
  /**
   * A target that offers `forward-map` gives the whitened misfits R of the data and the prior, for which log π =
   * −½|R|².
   */
  residuals?: { count: number; write(x: Vector, out: Store): void };
}

/** The prior of a target that offers `gaussian-prior` is N(mean, I) in its coordinates. */
export interface Prior {
  mean: Float64Array;
  /** Each is the variance of the mode that a coordinate multiplies, before it was whitened. */
  variances: Float64Array;
  /** These are the coordinates, from the broadest mode on. */
  order: number[];
}

/** This is the Jacobian of the data's whitened misfits. */
export interface Metric {
  count: number;
  /** Writes a row of `count` derivatives for each of the coordinates in `modes`. */
  write(x: Vector, modes: Vector, out: Store): void;
}

/** This is what is shown and summarised, where that is not the coordinates that samplers move. */
export interface Report {
  /** A value that has a coordinate's name rises with that coordinate, and depends on no later one. */
  names: string[];
  write(x: Vector, out: Store): void;
  /** Gives the group that a name's index stands for, where the data name their groups. */
  labelOf?: (name: string) => string | undefined;
  /** These values follow the others. They may be random, discrete or undefined, and need a thread to themselves. */
  generated?: { names: string[]; stream: number; write(x: Vector, out: Store, random: Random): void };
}

/** This holds what some samplers use beyond the density. */
export interface Structure {
  prior?: Partial<Prior>;
  /** This is the log of the likelihood's constant factor, which only the evidence needs. */
  logConstant?: number;
  metric?: Metric;
  /** Warm-up passes through these easier densities, from stage number `stages` down to 0, which is the target. */
  annealing?: {
    stages: number;
    at(stage: Int): Density;
    /** The first stage takes this many Gauss–Newton steps. If it takes any, each later stage begins with one. */
    descents: number;
  };
  hierarchy?: Hierarchy;
  dynamics?: Dynamics;
  /** This is there if the mass is known to lie in several places, or at several widths. */
  mixture?: Mixture;
  /** The log density has steps, which its gradient does not see. */
  discontinuous?: boolean;
}

/** This holds what the runtime needs in order to choose an engine and to lay out the kernels. */
export interface ExecutionHints {
  /** One evaluation is worth a whole workgroup. */
  expensive?: boolean;
  /** This is false where nobody has made sure that float32 will do, so that each run must test it. */
  float32Checked?: boolean;
  /** This clause says why a GPU cannot take the target. */
  gpuUnsupportedReason?: string;
  /** This answers the host calls that `logDensity` makes. */
  external?: ExternalDensity;
}

/** This says how draws are shown. Nothing here changes the chain. */
export interface Display {
  report?: Report;
  field?: Field;
  curves?: Curve[];
  truthField?(): TruthField;
}

/** This is what a target's entry builds. */
export interface Model extends Density {
  /** The `default` start is a rough guess at the mass, which `ball` and `wide` scale about `centre`. */
  start: { centre(i: number): number; offset: Draw };
  exact?: Exact;
  /** An inverse problem gives the readings that its forward model predicts, in float64. */
  predict?(x: ArrayLike<number>): ArrayLike<number>;
  /** These tell what is known to be amiss before any draw. */
  notices?: Finding[];
  structure?: Structure;
  execution?: ExecutionHints;
  display?: Display;
}

/** This is a model with the names of its coordinates. Its parts may be empty, but are never absent. */
export interface Target extends Model {
  names: string[];
  structure: Structure;
  execution: ExecutionHints;
  display: Display;
}

export const targetOf = (model: Model, names: string[]): Target => ({
  structure: {},
  execution: {},
  display: {},
  ...model,
  names,
});

/** Derives the features that a model's parts provide. A gradient and a Gaussian prior cannot be seen from outside. */
export function featuresOf({ residuals, exact, structure = {} }: Model): Feature[] {
  const parts: [Feature, unknown][] = [
    ["forward-map", residuals],
    ["gauss-newton", structure.metric],
    ["coarse-levels", structure.hierarchy],
    ["dynamics", structure.dynamics],
    ["exact-draws", exact],
    ["exact-moments", exact],
  ];
  return parts.flatMap(([feature, part]) => (part ? [feature] : []));
}

export interface TargetEntry<P extends Params = Params> extends Entry<P> {
  /** Links are checked against this before anything is built. A test holds it to `featuresOf` the model. */
  offers: Feature[];
  /** These are link keys that work well here, taken where a link is silent. */
  suggested: {
    walkers: number;
    ensembles?: number;
    warmup: number;
    /** This is taken off the page, where a run must end. It suits a sampler whose moves are long. */
    steps: number;
    /** The parameters are listed by the sampler's id. */
    params?: Record<string, Record<string, number | string>>;
  };
  /** This maps the title of each run worth seeing to the rest of its link. */
  examples?: Record<string, string>;
  /** Settings made for a cheap density would crawl here. */
  costly?: boolean;
  /** It has `curves`, or a `field` as well. */
  pictured?: "curves" | "field";
  /** Its gallery thumbnail shows exact draws as curves. */
  paths?: boolean;
  /** Names the coordinates. Parameters that make no target throw an `InputError`. */
  names(params: ValuesOf<P>): string[];
  /** Where its parameters are a whole model: the names in its `report`, and settings that suit it. */
  defaultsFor?(params: ValuesOf<P>): { reported: string[]; suggested: TargetEntry["suggested"] };
  /** An inverse problem whose sensors can be moved says where they are. */
  sensorLayout?(params: ValuesOf<P>): SensorLayout;
  /** Gives the link that opens its coarse model in the solver lab. */
  lab?(params: ValuesOf<P>): string;
  /** Where `build` must search for a start, this gives the density without that search. */
  densityOf?(params: ValuesOf<P>): Pick<Model, "logDensity" | "predict" | "display">;
  /** `seed` is the run's. It may steer a search for the start, but never changes the density. */
  build(params: ValuesOf<P>, seed: number): Model;
}

export const defineTarget = <P extends Params>(entry: TargetEntry<P>) => entry as unknown as TargetEntry;

export const CLOSED_FORM: Feature[] = ["gradient", "exact-draws", "exact-moments"];

export const indexedNames = (stem: string, count: number) =>
  Array.from({ length: count }, (_, i) => `${stem}${i + 1}`);

/** Makes a start of independent normal coordinates. */
export function normalStart(
  dim: number,
  centre: (i: number) => number,
  spread: (i: number) => number,
): Model["start"] {
  const spreads = Float64Array.from({ length: dim }, (_, i) => spread(i));
  return { centre, offset: (random) => spreads.map((sd) => sd * random.normal()) };
}

/** Gives the standard deviation of each coordinate of the default start: a first guess at its scale. */
export function spreadOf({ start, names }: Target): Float64Array {
  const random = hostRandom(0);
  const draws = Array.from({ length: 64 }, () => start.offset(random));
  return tabulate(names.length, (i) => Math.sqrt(variance(draws.map((draw) => draw[i]))) || 1);
}

export const priorOf = ({ structure: { prior }, names }: Target): Prior => ({
  mean: prior?.mean ?? new Float64Array(names.length),
  variances: prior?.variances ?? tabulate(names.length, () => 1),
  order: prior?.order ?? names.map((_, i) => i),
});
