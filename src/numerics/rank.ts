import { total } from "./arrays.ts";

/** A direction this much thinner than the cloud is lost in float32. */
const TOLERANCE = 1e-6;

/** Gives the dimension of the affine span of `points`, rows of `dim` values, whatever the coordinates' units. */
export function affineRank(points: Float64Array, dim: number): number {
  const count = points.length / dim;
  const offset = (k: number, j: number) => points[k * dim + j] - points[j];
  const scales = Array.from(
    { length: dim },
    (_, j) => Math.sqrt(total(count, (k) => offset(k, j) ** 2) / count) || 1,
  );
  const basis: Float64Array[] = [];
  for (let k = 1; k < count && basis.length < dim; k++) {
    const residual = Float64Array.from(scales, (scale, j) => offset(k, j) / scale);
    for (const direction of basis) {
      let overlap = 0;
      for (let j = 0; j < dim; j++) overlap += direction[j] * residual[j];
      for (let j = 0; j < dim; j++) residual[j] -= overlap * direction[j];
    }
    const norm = Math.hypot(...residual);
    if (norm > TOLERANCE) basis.push(residual.map((x) => x / norm));
  }
  return basis.length;
}
