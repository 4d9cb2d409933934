import { describe, expect, test } from "vitest";
import { hostFunction, local, table } from "../../src/kernel/index.ts";
import { total } from "../../src/numerics/arrays.ts";
import { summarise } from "../../src/runtime/summary.ts";
import { blended } from "../../src/samplers/hamiltonian/leapfrog.ts";
import { derivativesOf, eqnLocal, localFlow } from "../../src/samplers/quasi-newton/eqn-local.ts";
import { Neighbours, weightedRoot } from "../../src/samplers/quasi-newton/neighbours.ts";
import { explicit, underdamped } from "../../src/samplers/quasi-newton/underdamped.ts";
import { customTarget } from "../support/custom-target.js";
import { finished, momentsOf } from "../support/engine.js";
import { SIGMAS, largestGap, range } from "../support/statistics.js";

const ALONG_THE_BANANA = [-2, 2, -1, 0.5, -0.5, 0, 0, 0, 0.5, 0, 1, 0.5, 1.5, 1, 2, 2.5];
const COUNT = 8;
const MU = 4;

/** Fixes the neighbours at λ = 1, with the roots of their weights at q. */
function around(q) {
  const points = table(ALONG_THE_BANANA);
  const roots = local(COUNT);
  const neighbours = new Neighbours(
    { mean: table([0, 0]), points, features: points, factor: table([1, 0, 0, 1]) },
    { lambda: 1, coordinates: 2 },
  );
  neighbours.weigh(q, roots);
  return { neighbours, roots };
}

test("D(p) is the derivative of B(q)p, and its trace is v·p", () => {
  const q = [0.3, -0.2];
  const b = range(COUNT, (k) => Math.sin(3 * k + 1));
  const h = 1e-5;
  const velocity = hostFunction(2, 2, (x, out) => {
    const { neighbours, roots } = around(x);
    out.assign(weightedRoot(neighbours.points, roots).times(table(b)));
  });
  const derivatives = hostFunction(2, 4 + COUNT, (x, out) => {
    const { neighbours, roots } = around(x);
    const { jacobian, divergence } = derivativesOf(neighbours, roots);
    out.assign(jacobian(table(b)).concat(divergence));
  })(q);
  const difference = (i, j) =>
    (velocity(q.with(j, q[j] + h))[i] - velocity(q.with(j, q[j] - h))[i]) / (2 * h);
  expect(
    largestGap(
      range(4, (k) => difference(k >> 1, k % 2)),
      derivatives,
    ),
  ).toBeLessThan(1e-8);
  expect(total(COUNT, (k) => derivatives[4 + k] * b[k])).toBeCloseTo(derivatives[0] + derivatives[3], 14);
});

describe("on a banana, with fixed neighbours", () => {
  const WALKERS = 8192;
  /** The error of a single step's walkers bounds that of the whole run. */
  const TOLERANCE = SIGMAS * Math.sqrt(2 / WALKERS);
  const banana = customTarget({
    dim: 2,
    density: (q) =>
      q
        .at(0)
        .square()
        .mul(-0.5)
        .sub(q.at(1).sub(q.at(0).square().mul(0.5)).square().mul(2)),
    draw(random) {
      const x = random.normal();
      return [x, x ** 2 / 2 + random.normal() / 2];
    },
  });

  function secondMoment(flowOf) {
    const build = (params, context) => ({
      passes: underdamped(context, params, {
        size: 2 + COUNT,
        speed: 1,
        flow: ({ walker, candidate }) => flowOf(around(walker.x), candidate),
      }),
    });
    return finished(
      `sampler.step=0.15&sampler.friction=1&sampler.leapfrog=1&walkers=${WALKERS}&ensembles=1&warmup=80&steps=40`,
      (run) => momentsOf(run).variance,
      { registry: { targets: [banana], samplers: [{ ...eqnLocal, build }] } },
    );
  }
  const whole = ({ neighbours, roots }, candidate) => localFlow(neighbours, roots, candidate, MU);

  test("the local step keeps E q₁² = 1", async () => {
    expect(Math.abs((await secondMoment(whole)) - 1)).toBeLessThan(TOLERANCE);
  });

  test("a matrix frozen at the start is caught", async () => {
    const frozen = ({ neighbours, roots }) =>
      explicit(blended(2, weightedRoot(neighbours.points, roots), MU));
    expect(await secondMoment(frozen)).toBeLessThan(1 - TOLERANCE);
  });

  test("leaving out the determinants is caught", async () => {
    const careless = (...given) => {
      const flow = whole(...given);
      return { ...flow, drift: (...step) => (flow.drift(...step), 0) };
    };
    expect(await secondMoment(careless)).toBeLessThan(1 - TOLERANCE);
  });
});

describe("without a test, on a standard normal", () => {
  const run = (settings) =>
    finished(
      `target=gaussian&target.condition=1&walkers=256&init=exact&warmup=50&steps=1000&${settings}`,
      summarise,
    );
  const varianceError = ({ sd, ess }, exact) => Math.abs(sd ** 2 / exact - 1) * Math.sqrt(ess / 2);

  test("BAOAB has the right variance at any stable step", async () => {
    const { parameters } = await run(
      "sampler=langevin&sampler.test=none&sampler.step=1.5&sampler.leapfrog=1",
    );
    // Near the limit of stability draws alternate in sign, so their squares are worth less than they are.
    expect(varianceError({ ...parameters[0], ess: parameters[0].essTail / 2 }, 1)).toBeLessThan(SIGMAS);
  });

  test("ULA has variance 1/(1 − h/2) and autocorrelation time 2/h − 1", async () => {
    const { parameters } = await run("sampler=ula&sampler.step=0.4");
    expect(varianceError(parameters[0], 1 / 0.8)).toBeLessThan(SIGMAS);
    expect(parameters[0].tau).toBeCloseTo(4, 0);
  });
});
