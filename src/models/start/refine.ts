/** This module fits a mixture to the density by population Monte Carlo (Cappé et al. 2008), from normal fits at its peaks. */
import { max } from "d3-array";
import { CholeskyDecomposition, Matrix } from "ml-matrix";
import type { HostRandom } from "../../kernel/index.ts";
import { dot } from "../../numerics/algebra/vectors.ts";
import { tabulate, total } from "../../numerics/arrays.ts";
import {
  coloured,
  FREEDOM,
  isDense,
  logDeterminant,
  whiten,
  whitenedGradient,
  type Component,
} from "../../numerics/mixture.ts";
import { fitAt, MAX_DENSE_DIM, type Fit } from "./fit.ts";
import type { HostDensity, Point } from "./host-density.ts";

/** Points are drawn from Student's t with this many degrees of freedom, so that a long tail is noticed. */
const PROPOSAL_FREEDOM = 6;
const ROUNDS = 3;
/** A component of this weight is given a neighbour if its efficiency is below this, within the other limits. */
const GROWTH = { weight: 0.01, efficiency: 0.3, dim: 8, rounds: 6, components: 24 };

/** Gives the Cholesky factor of the sum of the vectors' outer products, if rounding leaves it one. */
function rootOf(vectors: Float64Array[]): Float64Array | undefined {
  const dim = vectors[0].length;
  const gram = new Matrix(dim, dim);
  for (let i = 0; i < dim; i++)
    for (let j = 0; j <= i; j++) {
      const entry = total(vectors.length, (k) => vectors[k][i] * vectors[k][j]);
      gram.set(i, j, entry).set(j, i, entry);
    }
  const cholesky = new CholeskyDecomposition(gram);
  return cholesky.isPositiveDefinite()
    ? Float64Array.from(cholesky.lowerTriangularMatrix.to1DArray())
    : undefined;
}

export function componentOf({ centre, axes, scales }: Fit, weight: number, mode: number): Component {
  const dim = scales.length;
  const diagonal = () => tabulate(dim * dim, (k) => (k % (dim + 1) === 0 ? scales[k % dim] : 0));
  return {
    centre: centre.x,
    factor: dim > MAX_DENSE_DIM ? scales : (rootOf(axes) ?? diagonal()),
    weight,
    mode,
    steepness: 1,
  };
}

const logStudent = (squared: number, freedom: number, dim: number) =>
  (-(freedom + dim) / 2) * Math.log1p(squared / freedom);

/** Moves a component towards the weighted points, as far as their effective number warrants. */
function updated(component: Component, points: Float64Array[], weights: Float64Array): Component {
  const { centre, factor } = component;
  const dim = centre.length;
  if (dim > MAX_DENSE_DIM) return component;
  const size = 1 / total(weights.length, (k) => weights[k] ** 2);
  const trust = size / (size + 5 + dim * dim);
  const shift = centre.map((c, i) => total(points.length, (k) => weights[k] * (points[k][i] - c)));
  const columns = Array.from(centre, (_, j) =>
    centre.map((__, i) => Math.sqrt(1 - trust) * factor[isDense(component) ? i * dim + j : 0]),
  );
  const deviations = points.map((x, k) =>
    x.map((value, i) => Math.sqrt(trust * weights[k]) * (value - centre[i] - shift[i])),
  );
  return {
    ...component,
    centre: centre.map((c, i) => c + (shift[i] * size) / (size + 5 + dim)),
    factor: rootOf([...columns, ...deviations]) ?? factor,
  };
}

interface Outcome {
  component: Component;
  /** This is the effective share of its draws, which is near 1 for a good fit. */
  efficiency: number;
  /** The mixture falls shortest of the density at this draw. */
  worst?: Point;
}

/** Takes `draws` evaluations for each component, and gives it a new shape and weight. */
function round(density: HostDensity, components: Component[], draws: number, random: HostRandom): Outcome[] {
  const dim = density.names.length;
  const z = new Float64Array(dim);
  const constants = components.map((each) => Math.log(each.weight) - logDeterminant(each));
  const logResponsibility = (k: number, x: Float64Array) => {
    const scores = components.map((each, j) => constants[j] + logStudent(whiten(each, x, z), FREEDOM, dim));
    return -Math.log(total(scores.length, (j) => Math.exp(scores[j] - scores[k])));
  };
  const results = components.map((component, k) => {
    const points: Point[] = [];
    const logs = tabulate(draws, () => {
      const radius = Math.sqrt(PROPOSAL_FREEDOM / total(PROPOSAL_FREEDOM, () => random.normal() ** 2));
      const white = tabulate(dim, () => radius * random.normal());
      const point = density.at(coloured(component, white));
      points.push(point);
      return (
        point.value + logResponsibility(k, point.x) - logStudent(dot(white, white), PROPOSAL_FREEDOM, dim)
      );
    });
    const largest = max(logs) ?? -Infinity;
    if (largest === -Infinity) return { component, logMass: largest, efficiency: 0 };
    const sizes = logs.map((log) => Math.exp(log - largest) || 0);
    const mass = total(draws, (j) => sizes[j]);
    const weights = sizes.map((size) => size / mass);
    const next = updated(
      component,
      points.map(({ x }) => x),
      weights,
    );
    const squaredSlope = total(draws, (j) => {
      const slope = weights[j] > 0 ? whitenedGradient(next, points[j].gradient) : undefined;
      return slope ? weights[j] * dot(slope, slope) : 0;
    });
    return {
      component: { ...next, steepness: Math.max(1, Math.sqrt(squaredSlope / dim)) },
      logMass: largest + Math.log(mass) + logDeterminant(component),
      efficiency: 1 / (draws * dot(weights, weights)),
      worst: points[logs.indexOf(largest)],
    };
  });
  const heaviest = max(results, ({ logMass }) => logMass)!;
  if (heaviest === -Infinity) return results;
  const masses = results.map(({ logMass }) => Math.exp(logMass - heaviest));
  const whole = total(masses.length, (k) => masses[k]);
  return results.map((result, k) => ({
    ...result,
    component: { ...result.component, weight: Math.max(masses[k] / whole, 1e-300) },
  }));
}

/**
 * Gives the components in their order, followed by any that were added. A curved mode needs several, so one is added
 * wherever a heavy component fits badly (Raftery and Bao 2010). `budget` is the evaluations for the plain rounds.
 */
export function refined(
  density: HostDensity,
  given: Component[],
  budget: number,
  random: HostRandom,
): Component[] {
  const canGrow = density.names.length <= GROWTH.dim;
  let components = given;
  for (let k = 0, left = ROUNDS; left > 0; k++, left--) {
    const draws = Math.max(64, Math.min(2000, Math.floor(budget / (ROUNDS * components.length))));
    const outcomes = round(density, components, draws, random);
    components = outcomes.map(({ component }) => component);
    if (!canGrow || k >= GROWTH.rounds) continue;
    for (const { component, efficiency, worst } of outcomes) {
      const room = components.length < given.length + GROWTH.components;
      if (!room || !worst || efficiency > GROWTH.efficiency || component.weight < GROWTH.weight) continue;
      components.push(componentOf(fitAt(density, worst), component.weight / 2, component.mode));
      left = ROUNDS + 1;
    }
  }
  return components;
}
