/** A mixture of elliptical components that stands in for a density with several modes. */
import { total } from "./arrays.ts";

export interface Component {
  centre: Float64Array;
  /** This is a lower-triangular root L of the covariance, by rows, or in many dimensions only its diagonal. */
  factor: Float64Array;
  /** This estimates its share of the mass. Samplers are exact whatever it is. */
  weight: number;
  /** Components with no valley between them belong to one mode. Modes are numbered from 0. */
  mode: number;
  /** The density is this many times steeper here than a normal one of this shape, so steps must be that much shorter. */
  steepness: number;
}

export interface Mixture {
  components: Component[];
  /** Each mode has its highest point here. */
  peaks: ArrayLike<number>[];
  /** A typical point of the lowest mode has about this log density. */
  lowest: number;
  /** About this share of the mass may lie in modes that have no component. */
  unseen?: number;
}

/** A point is shared among components as if each were Student's t with this many degrees of freedom. */
export const FREEDOM = 30;

export const isDense = ({ centre, factor }: Component) => factor.length > centre.length;

export function logDeterminant(component: Component): number {
  const { centre, factor } = component;
  const stride = isDense(component) ? centre.length + 1 : 1;
  return total(centre.length, (i) => Math.log(factor[i * stride]));
}

/** Gives the centre plus L z. */
export function coloured(component: Component, z: ArrayLike<number>): Float64Array {
  const { centre, factor } = component;
  const dim = centre.length;
  if (!isDense(component)) return centre.map((c, i) => c + factor[i] * z[i]);
  return centre.map((c, i) => c + total(i + 1, (j) => factor[i * dim + j] * z[j]));
}

/** Gives Lᵀ times a gradient. */
export function whitenedGradient(component: Component, gradient: Float64Array): Float64Array {
  const { factor } = component;
  const dim = gradient.length;
  if (!isDense(component)) return gradient.map((g, i) => g * factor[i]);
  return gradient.map((_, j) => total(dim - j, (k) => factor[(j + k) * dim + j] * gradient[j + k]));
}

/** Writes L⁻¹(x − centre) to `z`, and gives its squared length. */
export function whiten({ centre, factor }: Component, x: ArrayLike<number>, z: Float64Array): number {
  const dim = centre.length;
  const dense = factor.length > dim;
  let squared = 0;
  for (let i = 0; i < dim; i++) {
    let rest = x[i] - centre[i];
    if (dense) for (let j = 0; j < i; j++) rest -= factor[i * dim + j] * z[j];
    z[i] = rest / factor[dense ? i * dim + i : i];
    squared += z[i] * z[i];
  }
  return squared;
}

/** Gives L⁻¹ in the same form as L. */
export function inverseFactor(component: Component): Float64Array {
  const { centre, factor } = component;
  if (!isDense(component)) return factor.map((scale) => 1 / scale);
  const dim = centre.length;
  const origin = new Float64Array(dim);
  const inverse = new Float64Array(dim * dim);
  const column = new Float64Array(dim);
  for (let j = 0; j < dim; j++) {
    whiten({ ...component, centre: origin }, origin.with(j, 1), column);
    column.forEach((value, i) => (inverse[i * dim + j] = value));
  }
  return inverse;
}

/** Adds up the estimated weight of each mode. */
export const modeWeights = ({ components, peaks }: Mixture) =>
  peaks.map((_, mode) =>
    total(components.length, (k) => (components[k].mode === mode ? components[k].weight : 0)),
  );
