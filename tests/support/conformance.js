/** Every sampler is held to these checks. Each function measures, so that planted faults can be shown to fail it. */
import { hostRandom } from "../../src/kernel/index.ts";
import { walkersUnit } from "../../src/config/feasibility.ts";
import { buildTarget } from "../../src/config/preset.ts";
import { presetOf } from "../../src/config/all-entries.ts";
import { Simulation } from "../../src/runtime/simulation.ts";
import { exactDraws } from "../../src/runtime/check/trial.ts";
import { mean, tabulate, total } from "../../src/numerics/arrays.ts";
import { withEngine } from "./engine.js";
import { apply, residuals, skewedTarget } from "./skewed-target.js";
import { correlation, range, zScore } from "./statistics.js";

const presetFor = ({ entry, settings = "" }, target, rest) =>
  presetOf(`sampler=${entry.id}&${settings}&${rest}`, { targets: [target], samplers: [entry] });

export const traitsOf = (sampler, dim) => presetFor(sampler, skewedTarget(dim), "").lanes[0].traits;

/** Gives the least number of walkers, from `count` on, that the sampler takes and that has two halves. */
function atLeast(count, sampler, dim) {
  const { lanes } = presetFor(sampler, skewedTarget(dim), "");
  const unit = Math.max(2, walkersUnit(lanes));
  return unit * Math.ceil(Math.max(count, lanes[0].traits.requirements.minWalkers) / unit);
}

/** Faults in how walkers interact fade as the ensemble grows, so they are looked for in the smallest. */
const fewestWalkers = (sampler, dim) => atLeast(1, sampler, dim);

/** `work` gets the simulation, placed at exact draws, and a way to read its walkers as points. */
function simulate(sampler, target, { walkers, ensembles, warmup = 0, sameStart = false }, work) {
  const preset = presetFor(sampler, target, `walkers=${walkers}&ensembles=${ensembles}&warmup=${warmup}`);
  const model = buildTarget(preset);
  const dim = model.names.length;
  const random = hostRandom(preset.seed);
  const drawn = exactDraws(model, walkers * (sameStart ? 1 : ensembles), random);
  return withEngine(async (engine) => {
    const simulation = await Simulation.open(engine, preset, model);
    await simulation.place(tabulate(walkers * ensembles * dim, (k) => drawn[k % drawn.length]));
    const after = async (iterations) => {
      for (let k = 0; k < iterations; k++) simulation.step();
      const values = await engine.read(simulation.context.buffers.positions);
      return range(walkers * ensembles, (k) => values.subarray(k * dim, (k + 1) * dim));
    };
    return work(after, simulation);
  });
}

/**
 * Gives functions of an ensemble with expectation zero. The last uses that the walkers of an exact ensemble are
 * independent: one from the other half is on average as near as a fresh draw.
 */
function ensembleResiduals(points, draw) {
  const each = points.map(residuals);
  const nearness = (x, y) => Math.exp(-4 * total(x.length, (i) => (x[i] - y[i]) ** 2));
  const attraction = total(
    points.length,
    (k) => nearness(points[k], points.at(k - points.length / 2)) - nearness(points[k], draw()),
  );
  return [...each[0].map((_, m) => total(each.length, (k) => each[k][m])), attraction];
}

/**
 * Gives the worst moment's distance from the truth, in standard errors over independent ensembles; and the share of
 * walkers that moved.
 */
export function momentError(sampler, { dim, walkers, ensembles, warmup = 0, looks = 12, between = 4 }) {
  const { exact } = skewedTarget(dim).build();
  const random = hostRandom(0);
  const draw = () => exact.draw(random);
  return simulate(sampler, skewedTarget(dim), { walkers, ensembles, warmup }, async (after) => {
    // Adaptation is not invariant, so as long again is left for it to be forgotten.
    const start = await after(2 * warmup);
    const sums = range(ensembles, () => []);
    let points;
    for (let look = 0; look < looks; look++) {
      points = await after(between);
      sums.forEach((own, e) =>
        ensembleResiduals(points.slice(e * walkers, (e + 1) * walkers), draw).forEach(
          (value, m) => (own[m] = (own[m] ?? 0) + value),
        ),
      );
    }
    return {
      z: Math.max(
        ...sums[0].map((_, m) =>
          zScore(
            sums.map((own) => own[m]),
            0,
          ),
        ),
      ),
      moved: mean(points.map((x, k) => Number(x[0] !== start[k][0]))),
    };
  });
}

export async function smallestEnsembleError(sampler, ensembles = 1024) {
  const results = [];
  for (const dim of [1, 2])
    results.push(await momentError(sampler, { dim, walkers: fewestWalkers(sampler, dim), ensembles }));
  return { z: Math.max(...results.map(({ z }) => z)), moved: Math.min(...results.map(({ moved }) => moved)) };
}

/**
 * From one start, each ensemble's first move is an independent trial. Gives the strongest correlation, in standard
 * errors, between the moves of two walkers of one half, of two ensembles, and of two iterations.
 */
export function noiseDependence(sampler) {
  const dim = 2;
  const ensembles = 1024;
  const walkers = atLeast(8, sampler, dim);
  return simulate(
    sampler,
    skewedTarget(dim),
    { walkers, ensembles, sameStart: true },
    async (after, simulation) => {
      const start = await after(0);
      const checkpoint = await simulation.checkpoint();
      const first = await after(1);
      simulation.restore({ ...checkpoint, iteration: 1 });
      const second = await after(1);
      const moves = (points, walker, shift = 0) =>
        range(ensembles, (e) => points[((e + shift) % ensembles) * walkers + walker][0] - start[walker][0]);
      const strength = (a, b) =>
        Math.sqrt(ensembles) *
        Math.max(Math.abs(correlation(a, b)), Math.abs(correlation(a.map(Math.abs), b.map(Math.abs))));
      return {
        walkers: strength(moves(first, 0), moves(first, 1)),

        ensembles: strength(moves(first, 0), moves(first, 0, 1)),
        iterations: strength(moves(first, 0), moves(second, 0)),
      };
    },
  );
}

const IMAGE = {
  rows: [
    [3, 0, 0],
    [-2, 0.4, 0],
    [1, 1.5, 0.7],
  ],
  shift: [1, -2, 0.5],
};

/** Gives the share of the walkers that moved whose run on an affine image of the target is the image of their run. */
export async function affineAgreement({ entry, settings }, tolerance, steps) {
  // A floor on curvature is in the target's units, so it is put out of reach.
  const sampler = { entry, settings: entry.params.floor ? `${settings}&sampler.floor=1e-9` : settings };
  const shape = { walkers: 32, ensembles: 8 };
  const [start, plain] = await simulate(sampler, skewedTarget(3), shape, async (after) => [
    await after(0),
    await after(steps),
  ]);
  const image = await simulate(sampler, skewedTarget(3, IMAGE), shape, (after) => after(steps));
  const agrees = (x, k) =>
    apply(IMAGE, Array.from(x)).every((value, i) => Math.abs(value - image[k][i]) < tolerance);
  return mean(plain.flatMap((x, k) => (x[0] === start[k][0] ? [] : [Number(agrees(x, k))])));
}
