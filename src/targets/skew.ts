import { vector, type Vector } from "../kernel/index.ts";
import { total } from "../numerics/arrays.ts";
import type { Draw, Exact, Target } from "./target.ts";

const QUADRATURE_POINTS = 1200;

const shearDraws =
  (draw: Draw, slope: number): Draw =>
  (random) => {
    const x = Float64Array.from(draw(random));
    x[1] += slope * x[0];
    return x;
  };

function shearLaw(exact: Exact, slope: number): Exact {
  const covariance = exact.covariance ?? NaN;
  const joint = () => {
    const pair = exact.pair?.(0, 1);
    return pair && ((x: number, y: number) => pair(x, y - slope * x));
  };
  return {
    draw: shearDraws(exact.draw, slope),
    mean: (i) => exact.mean(i) + (i === 1 ? slope * exact.mean(0) : 0),
    sd: (i) =>
      i === 1
        ? Math.sqrt(exact.sd(1) ** 2 + 2 * slope * covariance + (slope * exact.sd(0)) ** 2)
        : exact.sd(i),
    marginal(i) {
      if (i !== 1) return exact.marginal(i);
      const pair = joint();
      if (!pair) return undefined;
      const node = (along: number) => {
        const centre = exact.mean(along);
        const width = 12 * exact.sd(along);
        return {
          step: width / QUADRATURE_POINTS,
          at: (k: number) => centre + width * (k / QUADRATURE_POINTS - 0.5),
        };
      };
      const x = node(0);
      const y = node(1);
      // The pair's constant is unknown; the first marginal at one point fixes it.
      const anchor = exact.mean(0) + exact.sd(0) / 2;
      const slice = total(16 * QUADRATURE_POINTS, (k) =>
        pair(anchor, y.at(k / 4 - 1.5 * QUADRATURE_POINTS) + slope * anchor),
      );
      const constant = exact.marginal(0)!(anchor) / ((slice * y.step) / 4);
      return (value) => constant * x.step * total(QUADRATURE_POINTS, (k) => pair(x.at(k), value));
    },
    pair(i, j) {
      if (i !== 1 && j !== 1) return exact.pair?.(i, j);
      const pair = i + j === 1 ? joint() : undefined;
      return pair && (i === 0 ? pair : (y, x) => pair(x, y));
    },
  };
}

/** Gives the image of a target, and of its start, when `slope` times the first coordinate is added to the second. */
export function skewed(target: Target, slope: number): Target {
  const { names, start, exact, execution, residuals } = target;
  const unskewed = (y: Vector) => {
    const shift = y.at(0).mul(slope);
    return vector(y.length, (i) => y.at(i).sub(i.eq(1).select(shift, 0))).stored();
  };
  return {
    names,
    residuals: residuals && { ...residuals, write: (y, out) => residuals.write(unskewed(y), out) },
    logDensity(y, gradient) {
      const value = target.logDensity(unskewed(y), gradient);
      gradient?.increment(0, gradient.at(1).mul(-slope));
      return value;
    },
    start: {
      centre: (i) => start.centre(i) + (i === 1 ? slope * start.centre(0) : 0),
      offset: shearDraws(start.offset, slope),
    },
    exact: exact && shearLaw(exact, slope),
    structure: {},
    execution: { expensive: execution.expensive },
    display: {},
  };
}
