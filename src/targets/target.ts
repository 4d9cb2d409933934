import type { Entry, Feature } from "../entries/entry.ts";
import type { Params, ValuesOf } from "../entries/params.ts";
import type { Differentiable, HostRandom } from "../kernel/index.ts";
import type { Point } from "../pde/sensors.ts";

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

/** What the page needs to draw a posterior over fields on the unit square. */
export interface InverseProblem {
  fieldName: string;
  readingName: string;
  /** Fields are `side` × `side` values, from the bottom row up. */
  side: number;
  truth: Float64Array;
  field(z: ArrayLike<number>): Float64Array;
  sensors: readonly Point[];
  data: Float64Array;
  noise: number;
  predict(z: ArrayLike<number>): Float64Array;
}

export interface Model {
  /** log π up to a constant. A target that offers `gaussian-prior` has the prior N(0, I) in these coordinates. */
  logDensity: Differentiable;
  /** One evaluation is worth a whole workgroup. */
  expensive?: boolean;
  /** The `default` start: a rough guess at the mass, which `ball` and `wide` scale about `centre`. */
  start: { centre(i: number): number; offset: Draw };
  exact?: Exact;
  inverse?: InverseProblem;
}

export interface Target extends Model {
  names: string[];
}

export interface TargetEntry<P extends Params = Params> extends Entry<P> {
  offers: Feature[];
  /** Link keys that work well here, taken where a link is silent. */
  suggested: {
    sampler: string;
    walkers: number;
    warmup: number;
    /** Taken off the page, where a run must end. */
    steps: number;
    samplerParams?: Record<string, number | string>;
  };
  /** Its gallery thumbnail shows exact draws as curves. */
  paths?: boolean;
  /** Of the coordinates. */
  names(params: ValuesOf<P>): string[];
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
