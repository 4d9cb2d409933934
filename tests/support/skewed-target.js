/** This is a skewed, correlated target with known moments: x = A w + b, where each exp(w) is Gamma(2). */
import { differentiate, real, vector } from "../../src/kernel/index.ts";
import { tangentMetric } from "../../src/targets/least-squares.ts";
import { range } from "./statistics.js";

const DIGAMMA = 1 - 0.5772156649015329;
const VARIANCE = Math.PI ** 2 / 6 - 1;
const THIRD_CUMULANT = 2 - 2 * 1.2020569031595942;

export const MIXING = {
  rows: [
    [1, 0, 0],
    [0.7, 0.8, 0],
    [-0.4, 0.5, 1.1],
  ],
  shift: [-0.3, 0.2, -0.6],
};

export const apply = ({ rows, shift }, w) =>
  w.map((_, i) => w.reduce((sum, value, j) => sum + rows[i][j] * value, shift[i]));

/** Undoes a lower-triangular map, for numbers or for kernel values. */
function undo({ rows, shift }, x, { minus, times }) {
  const w = [];
  x.forEach((value, i) =>
    w.push(
      times(
        w.reduce((rest, known, j) => minus(rest, times(known, rows[i][j])), minus(value, shift[i])),
        1 / rows[i][i],
      ),
    ),
  );
  return w;
}
const NUMBERS = { minus: (a, b) => a - b, times: (a, b) => a * b };
const VALUES = { minus: (a, b) => a.sub(b), times: (a, b) => a.mul(b) };

/** `image` is a further lower-triangular map. */
export function skewedTarget(dim, image) {
  const maps = image ? [MIXING, image] : [MIXING];
  const draw = (random) =>
    maps.reduce(
      (x, map) => apply(map, x),
      range(dim, () => Math.log(-Math.log(random.uniform() * random.uniform()))),
    );
  const unmixed = (x) =>
    maps.reduceRight(
      (y, map) => undo(map, y, VALUES),
      range(dim, (i) => x.at(i)),
    );
  return {
    id: "skewed",
    params: {},
    // A density can be written against any prior.
    offers: ["gradient", "gaussian-prior", "forward-map", "gauss-newton", "exact-draws"],
    suggested: { walkers: 2, warmup: 0, steps: 1 },
    names: () => range(dim, (i) => `x${i}`),
    build: () => ({
      logDensity: differentiate((x) =>
        unmixed(x).reduce((sum, w) => sum.add(w.mul(2).sub(w.exp())), real(0)),
      ),
      residuals: {
        count: dim,
        // This is the signed root of twice the fall from the mode.
        write: (x, out) =>
          unmixed(x).forEach((w, i) => {
            const u = w.sub(Math.LN2);
            out.set(i, u.exp().sub(1).sub(u).max(0).sqrt().mul(u.lt(0).select(-2, 2)));
          }),
      },
      start: { centre: () => 0, offset: draw },
      exact: { draw, mean: () => NaN, sd: () => NaN },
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
      },
    }),
  };
}

/** Gives functions of a point whose expectations are all zero: three moments of each w, and every covariance. */
export function residuals(x) {
  const w = undo(MIXING, Array.from(x), NUMBERS).map((value) => value - DIGAMMA);
  return w.flatMap((value, i) => [
    value,
    value ** 2 - VARIANCE,
    value ** 3 - THIRD_CUMULANT,
    ...w.slice(0, i).map((other) => value * other),
  ]);
}
