import { expect, test } from "vitest";
import { mean } from "../../src/numerics/arrays.ts";
import { acceptanceOf, finished } from "../support/engine.js";
import { SAMPLERS, affordable } from "../support/variants.js";

const SMALL = "target=groundwater&target.mesh=6&target.modes=2&target.noise=0.05&ensembles=1";
const fit = (rows) => mean(rows.flatMap((row) => Array.from(row)));

test.each(SAMPLERS.filter(affordable))("$id climbs the groundwater posterior", async ({ id }) => {
  const { acceptance, first, last } = await finished(
    `${SMALL}&sampler=${id}&walkers=32&init=prior&warmup=30&steps=10`,
    (run) => ({
      acceptance: acceptanceOf(run),
      first: fit(run.draws(run.record.warmup).logDensity.slice(0, 1)),
      last: fit(run.draws().logDensity),
    }),
  );
  expect(acceptance).toBeGreaterThan(0.05);
  expect(last).toBeGreaterThan(first);
});
