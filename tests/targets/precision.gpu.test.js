import { expect, test } from "vitest";
import { hostFunction } from "../../src/kernel/index.ts";
import { targets } from "../../src/targets/index.ts";
import { finished, lastStep, withEngine } from "../support/engine.js";
import { LONG } from "../support/tier.js";
import { range } from "../support/statistics.js";
import { createContext } from "../../src/samplers/core/context.ts";
import { STATUS_WIDTH } from "../../src/samplers/core/status.ts";

const POINTS = 8;
const SLOW = ["scatter-notch", "scatter-star", "darcy-kl"];

test.each(
  targets.filter(({ id, sensorLayout, offers }) =>
    offers.includes("coarse-levels")
      ? LONG
      : sensorLayout && !offers.includes("dynamics") && (LONG || !SLOW.includes(id)),
  ),
)("in float32, differences of $id's log density over its posterior are within 0.05", async ({ id }) => {
  const [target, cloud] = await finished(
    `target=${id}&ensembles=2&steps=1`,
    (run) => [run.target, lastStep(run)],
    { engine: "cpu" },
  );
  const dim = target.names.length;
  const points = Float32Array.from(cloud.slice(0, POINTS * dim));
  const context = createContext(target, {
    ensembles: 1,
    walkers: POINTS,
    ladder: [1],
    workgroup: target.execution.expensive,
  });
  const status = await withEngine(async (engine) => {
    engine.write(context.buffers.positions, points);
    (await engine.compile(context.kernels.perWalker("density", "all", (walker) => walker.evaluate(walker))))(
      0,
      0,
      0,
      0,
    );
    return engine.read(context.buffers.status);
  });
  const exact = hostFunction(dim, 1, (x, out) => out.set(0, target.logDensity(x)));
  const errors = range(
    POINTS,
    (k) => status[k * STATUS_WIDTH] - exact(points.subarray(k * dim, (k + 1) * dim))[0],
  );
  expect(Math.max(...errors) - Math.min(...errors)).toBeLessThan(0.05);
});
