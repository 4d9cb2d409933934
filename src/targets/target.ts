import type { Finding } from "../diagnostics/verdict.ts";
import type { Oracle } from "../engines/cpu/oracle.ts";
import type { Entry, Feature } from "../entries/entry.ts";
import type { Params, ValuesOf } from "../entries/params.ts";
import {
  hostRandom,
  type Differentiable,
  type HostRandom,
  type Int,
  type Store,
  type Vector,
} from "../kernel/index.ts";
import { tabulate, variance } from "../numerics/arrays.ts";
import type { Dynamics } from "./dynamics.ts";
import type { Hierarchy } from "./levels.ts";
import type { Apparatus, Backdrop, Curve, Field } from "./pictures.ts";

export const MAX_DIM = 2048;

export type Draw = (random: HostRandom) => ArrayLike<number>;

/** Closed forms and quadratures, in float64 and independent of the kernel that samplers see. */
export interface Exact {
  draw: Draw;
  mean(i: number): number;
  /** NaN where it is not known. */
  sd(i: number): number;
  /** Of the first two coordinates. */
  covariance?: number;
  /** The density of one coordinate. */
  marginal(i: number): ((x: number) => number) | undefined;
  /** The joint density of two different coordinates, up to a constant. */
  pair?(i: number, j: number): ((x: number, y: number) => number) | undefined;
}

export interface Density {
  /** log π up to a constant. */
  logDensity: Differentiable;
  /** For a target that offers `forward-map`: the whitened misfits R of the data and the prior, for which log π = −½|R|². */
  residuals?: { count: number; write(x: Vector, out: Store): void };
}

/** The prior of a target that offers `gaussian-prior` is N(mean, I) in its coordinates. */
export interface Prior {
  mean: Float64Array;
  /** Of the mode that each coordinate multiplies, before it was whitened. */
  variances: Float64Array;
  /** The coordinates, from the broadest mode on. */
  order: number[];
}

/** The Jacobian of the data's whitened misfits. */
export interface Metric {
  count: number;
  /** Writes a row of `count` derivatives for each of the coordinates in `modes`. */
  write(x: Vector, modes: Vector, out: Store): void;
}

/** What is shown and summarised, where that is not the coordinates that samplers move. */
export interface Report {
  /** A value that has a coordinate's name rises with that coordinate, and depends on no later one. */
  names: string[];
  write(x: Vector, out: Store): void;
}

export interface Model extends Density {
  report?: Report;
  /** What is known to be amiss before any draw. */
  notices?: Finding[];
  /** False where nobody has made sure that float32 will do, so that each run must test it. */
  vetted?: boolean;
  /** Why a GPU cannot take it, as a clause. */
  excess?: string;
  /** Answers what `logDensity` asks. */
  oracle?: Oracle;
  prior?: Partial<Prior>;
  /** The log of the likelihood's constant factor, which only the evidence needs. */
  logConstant?: number;
  /** For a target that offers `gauss-newton`. */
  metric?: Metric;
  /** Easier densities for warm-up to pass through, from stage number `stages` down to 0, which is the target. */
  annealing?: {
    stages: number;
    at(stage: Int): Density;
    /** Gauss–Newton steps to take in the first stage. If any, each later stage begins with one. */
    descents: number;
  };
  /** For a target that offers `coarse-levels`. */
  hierarchy?: Hierarchy;
  /** For a target that offers `dynamics`. */
  dynamics?: Dynamics;
  /** One evaluation is worth a whole workgroup. */
  expensive?: boolean;
  /** The `default` start: a rough guess at the mass, which `ball` and `wide` scale about `centre`. */
  start: { centre(i: number): number; offset: Draw };
  exact?: Exact;
  field?: Field;
  curves?: Curve[];
  backdrop?(): Backdrop;
}

export interface Target extends Model {
  names: string[];
}

export interface TargetEntry<P extends Params = Params> extends Entry<P> {
  offers: Feature[];
  /** Link keys that work well here, taken where a link is silent. */
  suggested: {
    walkers: number;
    ensembles?: number;
    warmup: number;
    /** Taken off the page, where a run must end. It suits a sampler whose moves are long. */
    steps: number;
    /** By sampler. */
    params?: Record<string, Record<string, number | string>>;
  };
  /** Runs worth seeing, by title: the rest of a link. */
  examples?: Record<string, string>;
  /** Settings made for a cheap density would crawl here. */
  costly?: boolean;
  /** It has `curves`, or a `field` as well. */
  pictured?: "curves" | "field";
  /** Its gallery thumbnail shows exact draws as curves. */
  paths?: boolean;
  /** Of the coordinates. Parameters that make no target throw an `InputError`. */
  names(params: ValuesOf<P>): string[];
  /** Where its parameters are a whole model: the names in its `report`, and settings that suit it. */
  tailor?(params: ValuesOf<P>): { reported: string[]; suggested: TargetEntry["suggested"] };
  /** For an inverse problem whose sensors can be moved. */
  apparatus?(params: ValuesOf<P>): Apparatus;
  /** The link that opens its coarse model in the solver lab. */
  lab?(params: ValuesOf<P>): string;
  build(params: ValuesOf<P>): Model;
}

export const defineTarget = <P extends Params>(entry: TargetEntry<P>) => entry as unknown as TargetEntry;

export const CLOSED_FORM: Feature[] = ["gradient", "exact-draws", "exact-moments"];

export const indexedNames = (stem: string, count: number) =>
  Array.from({ length: count }, (_, i) => `${stem}${i + 1}`);

/** A start of independent normal coordinates. */
export function normalStart(
  dim: number,
  centre: (i: number) => number,
  spread: (i: number) => number,
): Model["start"] {
  const spreads = Float64Array.from({ length: dim }, (_, i) => spread(i));
  return { centre, offset: (random) => spreads.map((sd) => sd * random.normal()) };
}

/** The standard deviation of each coordinate of the default start: a first guess at its scale. */
export function spreadOf({ start, names }: Target): Float64Array {
  const random = hostRandom(0);
  const draws = Array.from({ length: 64 }, () => start.offset(random));
  return tabulate(names.length, (i) => Math.sqrt(variance(draws.map((draw) => draw[i]))) || 1);
}

export const priorOf = ({ prior, names }: Target): Prior => ({
  mean: prior?.mean ?? new Float64Array(names.length),
  variances: prior?.variances ?? tabulate(names.length, () => 1),
  order: prior?.order ?? names.map((_, i) => i),
});
