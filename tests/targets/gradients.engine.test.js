import { expect, test } from "vitest";
import { hostFunction, hostRandom } from "../../src/kernel/index.ts";
import { offering, targetOf } from "../support/cases.js";
import { ENGINE, withEngine } from "../support/engine.js";
import { largestGap, range } from "../support/statistics.js";
import { createContext } from "../../src/samplers/core/context.ts";

const STEP = 1e-5;
/**
 * The tolerance is relative to the largest slope. It allows for central differences on the CPU, and a float32 solve on
 * WebGPU.
 */
const TOLERANCE = { cpu: 1e-6, webgpu: 1e-3 }[ENGINE];

test.each(offering("gradient"))("the gradient of %s matches finite differences", async (link) => {
  const target = targetOf(link);
  const dim = target.names.length;
  const random = hostRandom(3);
  const points = range(3, () =>
    Array.from(target.start.offset(random), (offset, i) => Math.fround(target.start.centre(i) + offset)),
  );
  const context = createContext(target, {
    ensembles: 1,
    walkers: points.length,
    ladder: [1],
    gradients: true,
    workgroup: dim > 32,
  });
  const [gradients, status] = await withEngine(async (engine) => {
    const evaluate = context.kernels.perWalker("gradient", "all", (walker) => walker.evaluate(walker));
    const dispatch = await engine.compile(evaluate);
    engine.write(context.buffers.positions, Float64Array.from(points.flat()));
    dispatch(0, 0, 0, 0);
    return [await engine.read(context.buffers.cache), await engine.read(context.buffers.status)];
  });

  const logDensity = hostFunction(dim, 1, (x, out) => out.set(0, target.logDensity(x)));
  expect(Math.abs(status[0] / logDensity(points[0])[0] - 1)).toBeLessThan(TOLERANCE);
  points.forEach((x, k) => {
    const slopes = range(
      dim,
      (i) => (logDensity(x.with(i, x[i] + STEP))[0] - logDensity(x.with(i, x[i] - STEP))[0]) / (2 * STEP),
    );
    expect(largestGap(gradients.subarray(k * dim, (k + 1) * dim), slopes)).toBeLessThan(
      TOLERANCE * Math.max(...slopes.map(Math.abs)),
    );
  });
});
