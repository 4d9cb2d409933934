import { expect, test } from "vitest";
import { summarise } from "../../src/runtime/summary.ts";
import { momentError } from "../support/conformance.js";
import { finished, worstError } from "../support/engine.js";
import { SIGMAS } from "../support/statistics.js";
import { samplers } from "../../src/samplers/index.ts";

const ONE_MODE = "target=mixture&target.modes=2&target.separation=20&start.x1=8.7&start.x2=5&spread=0.1";

test.each(["stretch", "hmc"])("tempering lets %s weigh a mode that it did not start in", async (sampler) => {
  const link = `${ONE_MODE}&sampler=${sampler}&walkers=32&warmup=600&steps=1500`;
  const plain = await finished(link, summarise);
  const tempered = await finished(`${link}&sampler.temperatures=5&sampler.hottest=100`, summarise);
  expect(worstError(plain)).toBeGreaterThan(100);
  expect(worstError(tempered)).toBeLessThan(SIGMAS);
  expect(plain.swapRate).toBeNull();
  expect(tempered.swapRate).toBeGreaterThan(0.2);
  expect(tempered.evaluations.density / plain.evaluations.density).toBeCloseTo(5, 1);
});

test.each(["mala", "eks", "pcn"])("a swap keeps what %s has cached true to its rung", async (id) => {
  const sampler = {
    entry: samplers.find((each) => each.id === id),
    settings: "sampler.temperatures=3&sampler.hottest=4",
  };
  const { z, moved } = await momentError(sampler, { dim: 2, walkers: 16, ensembles: 96, warmup: 80 });
  expect(z).toBeLessThan(SIGMAS);
  expect(moved).toBeGreaterThan(0.9);
});
