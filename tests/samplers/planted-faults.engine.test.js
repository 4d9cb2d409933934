import { expect, test } from "vitest";
import { Random, buffer, view } from "../../src/kernel/index.ts";
import { stretch } from "../../src/samplers/ensemble/stretch.ts";
import { randomWalk } from "../../src/samplers/independent/random-walk.ts";
import { inTurn, independently } from "../../src/samplers/metropolis.ts";
import { noiseDependence, smallestEnsembleError } from "../support/conformance.js";
import { SIGMAS } from "../support/statistics.js";

function stretchAbout(partner, { walker, candidate, random }, power) {
  const z = random.uniform().mul(1.5).add(1).square().div(2.5);
  candidate.moveTo(partner.add(walker.x.sub(partner).scale(z)));
  return z.log().mul(power);
}

const withPower = (excess) => (_, population) =>
  inTurn(population, {
    propose: (context) =>
      stretchAbout(context.others.pick(1, context.random)[0], context, population.dim - 1 + excess),
  });

function bothHalvesAtOnce(_, population) {
  const { dim, shape } = population;
  const half = shape.walkers / 2;
  const before = buffer("positions before", population.positions.length);
  const remember = population.perWalker("remember", "all", (walker) =>
    view(before).row(walker.row, dim).assign(walker.x),
  );
  const move = independently(population, {
    propose(context) {
      const { ensemble, index } = context.walker;
      const other = index.div(half).xor(1).mul(half).add(context.random.index(half));
      return stretchAbout(view(before).row(ensemble.mul(shape.walkers).add(other), dim), context, dim - 1);
    },
  });
  return [{ kernel: remember }, ...move];
}

const sharedNoise = (_, population) =>
  independently(population, {
    propose({ walker, candidate }) {
      const random = new Random({ seed: 1, ensemble: walker.ensemble, walker: 0, iteration: [0, 0] }, 1);
      candidate.moveTo(walker.x.add(random.normals(population.dim).scale(0.5)));
      return 0;
    },
  });

const errorOf = async (build) => (await smallestEnsembleError({ entry: { ...stretch, build } })).z;

test("the copy of the stretch move that faults are planted in is sound", async () => {
  expect(await errorOf(withPower(0))).toBeLessThan(SIGMAS);
});

test("a wrong power of Z is caught", async () => {
  expect(await errorOf(withPower(1))).toBeGreaterThan(SIGMAS);
});

test("moving both halves of a tiny ensemble at once is caught", async () => {
  expect(await errorOf(bothHalvesAtOnce)).toBeGreaterThan(SIGMAS);
});

test("noise shared between walkers, or between iterations, is caught", async () => {
  const { walkers, iterations } = await noiseDependence({ entry: { ...randomWalk, build: sharedNoise } });
  expect(walkers).toBeGreaterThan(SIGMAS);
  expect(iterations).toBeGreaterThan(SIGMAS);
});
