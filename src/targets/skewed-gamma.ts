/**
 * This is a skewed, correlated target for testing samplers: x = A w + b, where each exp(w) is Gamma(2). It offers all
 * that a sampler may need, and is not in the gallery.
 */
import {
  differentiate,
  real,
  vector,
  type HostRandom,
  type Real,
  type Store,
  type Vector,
} from "../kernel/index.ts";
import { tangentMetric } from "./least-squares.ts";
import { defineTarget, indexedNames, type TargetEntry } from "./target.ts";

/** This is a lower-triangular affine map, in up to three dimensions. */
export interface TriangularMap {
  rows: number[][];
  shift: number[];
}

export const MIXING: TriangularMap = {
  rows: [
    [1, 0, 0],
    [0.7, 0.8, 0],
    [-0.4, 0.5, 1.1],
  ],
  shift: [-0.3, 0.2, -0.6],
};

export const apply = ({ rows, shift }: TriangularMap, w: number[]) =>
  w.map((_, i) => w.reduce((sum, value, j) => sum + rows[i][j] * value, shift[i]));

function undo({ rows, shift }: TriangularMap, x: Real[]): Real[] {
  const w: Real[] = [];
  x.forEach((value, i) =>
    w.push(
      w.reduce((rest, known, j) => rest.sub(known.mul(rows[i][j])), value.sub(shift[i])).div(rows[i][i]),
    ),
  );
  return w;
}

/** `image` is a further map. */
export function skewedGamma(dim: number, image?: TriangularMap): TargetEntry {
  const maps = image ? [MIXING, image] : [MIXING];
  const each = <T>(f: (i: number) => T) => Array.from({ length: dim }, (_, i) => f(i));
  const draw = (random: HostRandom) =>
    maps.reduce(
      (x, map) => apply(map, x),
      each(() => Math.log(-Math.log(random.uniform() * random.uniform()))),
    );
  const unmixed = (x: Vector) =>
    maps.reduceRight(
      (y, map) => undo(map, y),
      each((i) => x.at(i)),
    );
  // This is the signed root of twice the fall from the mode.
  const write = (x: Vector, out: Store) =>
    unmixed(x).forEach((w, i) => {
      const u = w.sub(Math.LN2);
      out.set(i, u.exp().sub(1).sub(u).max(0).sqrt().mul(u.lt(0).select(-2, 2)));
    });
  const coarse = [0.5, 0.2].map((error) => ({
    name: `off by ${error}`,
    write: (x: Vector, out: Store) =>
      out.assign(
        vector(dim, (i) =>
          x
            .at(i)
            .sub(error)
            .mul(1 - error),
        ),
      ),
  }));

  return defineTarget({
    id: "skewed",
    name: "Skewed gamma",
    formula: "",
    about: "",
    references: [],
    params: {},
    // A density can be written against any prior, and screened by any coarse model.
    offers: ["gradient", "gaussian-prior", "forward-map", "gauss-newton", "coarse-levels", "exact-draws"],
    suggested: { walkers: 2, warmup: 0, steps: 1 },
    names: () => indexedNames("x", dim),
    build: () => ({
      logDensity: differentiate((x) =>
        unmixed(x).reduce((sum, w) => sum.add(w.mul(2).sub(w.exp())), real(0)),
      ),
      residuals: { count: dim, write },
      start: { centre: () => 0, offset: draw },
      exact: { draw, mean: () => NaN, sd: () => NaN, marginal: () => undefined },
      structure: {
        // Any metric that depends on the place alone keeps the target, and one that varies is the harder test.
        metric: tangentMetric(1, (x) =>
          vector(1, () =>
            unmixed(x)[0]
              .mul(0.5)
              .exp()
              .add(x.at(dim - 1)),
          ),
        ),
        hierarchy: { coarse, data: { values: new Float64Array(dim), noise: new Float64Array(dim).fill(1) } },
      },
    }),
  });
}
