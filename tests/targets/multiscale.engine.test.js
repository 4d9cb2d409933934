import { expect, test } from "vitest";
import { hostFunction } from "../../src/kernel/index.ts";
import { total } from "../../src/numerics/arrays.ts";
import { summarise } from "../../src/runtime/summary.ts";
import { targets } from "../../src/targets/index.ts";
import { AS_ON_HARDWARE, ENGINE, finished, lastStep } from "../support/engine.js";
import { range } from "../support/statistics.js";
import { LONG } from "../support/tier.js";

const TYPICAL = ["soil-texture", "darcy-gmsfem"];
const SMALL = { "event-location": "target.blocks=4", "soil-texture": "target.blocks=2" };

// Each run tests the device's fine and coarse solves, in workgroups as wide as a real GPU's, against float64 on the
// host.
test.each(
  targets.filter(
    ({ id, offers }) =>
      offers.includes("coarse-levels") && (LONG || ENGINE === "cpu" || TYPICAL.includes(id)),
  ),
)("$id is screened, and solved as in float64", async ({ id }) => {
  const link = `target=${id}&${SMALL[id] ?? ""}&sampler=two-stage&sampler.step=0.05&walkers=4&ensembles=1&warmup=0&steps=4&sampler.correction=none`;
  const [{ screening }, target, cloud, logs, misfits] = await finished(
    link,
    (run) => [
      summarise(run),
      run.target,
      lastStep(run),
      run.draws().logDensity.at(-1),
      [...run.record.report.screening.misfits],
    ],
    LONG ? AS_ON_HARDWARE : {},
  );
  const dim = target.names.length;
  const { count, write } = target.residuals;
  const { coarse, data } = target.structure.hierarchy;
  const [fine, rough] = [write, coarse[0].write].map((level) => hostFunction(dim, count, level));
  const misfit = (residuals, length = data.values.length) => total(length, (i) => residuals[i] ** 2) / 2;
  const tolerance = ENGINE === "cpu" ? 1e-9 : 3e-3;
  const points = range(4, (k) => cloud.slice(k * dim, (k + 1) * dim));
  points.forEach((x, k) => expect(Math.abs(logs[k] / misfit(fine(x), count) + 1)).toBeLessThan(tolerance));
  expect(screening.stages[1].passed).toBeGreaterThan(0);
  // A walker whose latest fine solve was accepted stands where that pair of misfits was found.
  const pairs = points.flatMap((x) =>
    misfits
      .filter(([own]) => Math.abs(own / misfit(fine(x)) - 1) < tolerance)
      .map(([, own]) => Math.abs(own / misfit(rough(x)) - 1)),
  );
  expect(Math.min(...pairs)).toBeLessThan(tolerance);
});
