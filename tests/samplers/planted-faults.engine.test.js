import { expect, test } from "vitest";
import { Random, buffer, view } from "../../src/kernel/index.ts";
import { stretch } from "../../src/samplers/ensemble/stretch.ts";
import { randomWalk } from "../../src/samplers/independent/random-walk.ts";
import { inTurn, independently } from "../../src/samplers/core/metropolis.ts";
import { noiseDependence, smallestEnsembleError } from "../support/conformance.js";
import { SIGMAS } from "../support/statistics.js";

function stretchAbout(partner, { walker, candidate, random }, power) {
  const z = random.uniform().mul(1.5).add(1).square().div(2.5);
  candidate.moveTo(partner.add(walker.x.sub(partner).scale(z)));
  return z.log().mul(power);
}

const withPower = (excess) => (_, context) =>
  inTurn(context, {
    propose: (args) => stretchAbout(args.others.pick(1, args.random)[0], args, context.dim - 1 + excess),
  });

function bothHalvesAtOnce(_, context) {
  const { dim, shape } = context;
  const half = shape.walkers / 2;
  const before = buffer("positions before", context.buffers.positions.length);
  const remember = context.kernels.perWalker("remember", "all", (walker) =>
    view(before).row(walker.row, dim).assign(walker.x),
  );
  const move = independently(context, {
    propose(args) {
      const { ensemble, index } = args.walker;
      const other = index.div(half).xor(1).mul(half).add(args.random.index(half));
      return stretchAbout(view(before).row(ensemble.mul(shape.walkers).add(other), dim), args, dim - 1);
    },
  });
  return [{ kernel: remember }, ...move];
}

const sharedNoise = (_, context) =>
  independently(context, {
    propose({ walker, candidate }) {
      const random = new Random({ seed: 1, ensemble: walker.ensemble, walker: 0, iteration: [0, 0] }, 1);
      candidate.moveTo(walker.x.add(random.normals(context.dim).scale(0.5)));
      return 0;
    },
  });

const withPasses = (entry, passesOf) => ({
  entry: { ...entry, build: (...given) => ({ passes: passesOf(...given) }) },
});
const errorOf = async (passesOf) => (await smallestEnsembleError(withPasses(stretch, passesOf))).z;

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
  const { walkers, iterations } = await noiseDependence(withPasses(randomWalk, sharedNoise));
  expect(walkers).toBeGreaterThan(SIGMAS);
  expect(iterations).toBeGreaterThan(SIGMAS);
});
