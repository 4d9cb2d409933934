/** Every sampler on every target that suits it runs, and its shaders are valid and within the default limits. */
import { describe, expect, test } from "vitest";
import { SimdEngine } from "../../src/engines/cpu/simd-engine.ts";
import { WORKGROUPS } from "../../src/engines/open.ts";
import { presetOf } from "../../src/config/all-entries.ts";
import { Run } from "../../src/runtime/run.ts";
import { summarise } from "../../src/runtime/summary.ts";
import { samplers } from "../../src/samplers/index.ts";
import { targets } from "../../src/targets/index.ts";
import { HAS_FIREFOX } from "../support/firefox.js";
import { hostNaga } from "../support/naga.js";
import { isCompatible, smallLinkFor, withFewWalkers } from "../support/pairs.js";
import { faultsOf } from "../support/shaders.js";
import { LONG } from "../support/tier.js";

const errorsOf = hostNaga();

/** It is given the kernels that a real GPU would be. */
class Inspecting extends SimdEngine {
  maxSingleThreadLength = WORKGROUPS.hardware.maxSingleThreadLength;
  faults = [];

  async compile(kernel) {
    this.faults.push(...(await faultsOf(kernel, errorsOf)));
    return super.compile(kernel);
  }
}

async function troublesOf(link, registry) {
  const engine = new Inspecting();
  const run = await Run.start(presetOf(link, registry), { openEngine: async () => ({ engine }) });
  await run.advance(run.remaining);
  const { parameters, steps } = summarise(run);
  const lost = parameters
    .filter(({ mean }) => !Number.isFinite(mean))
    .map(({ name }) => `${name} is not finite`);
  return [...engine.faults, ...lost, ...(steps === run.preset.steps ? [] : ["it ended early"])];
}

test.runIf(HAS_FIREFOX)("naga refuses a shader that parses but is not valid", async () => {
  const shader = (access) =>
    `@group(0) @binding(0) var<storage, ${access}> x: array<f32>; @compute @workgroup_size(1) fn main() { x[0] = 1.0; }`;
  expect(await errorsOf(shader("read_write"))).toEqual([]);
  expect(await errorsOf(shader("read"))).not.toEqual([]);
});

test.each(samplers.map(smallLinkFor))("%s", async (link) => {
  expect(await troublesOf(`${link}&ensembles=1`)).toEqual([]);
});

describe.each(targets)("$id", (entry) => {
  // Bases take long to build, so the samplers share them.
  let built;
  const registry = {
    samplers,
    targets: [{ ...entry, build: (...given) => (built ??= entry.build(...given)) }],
  };
  const links = (LONG ? samplers : samplers.slice(0, 1))
    .map(({ id }) => `target=${entry.id}&sampler=${id}&ensembles=1&warmup=2&steps=2`)
    .map((link) => (entry.offers.includes("dynamics") ? link.replace("&warmup=2", "") : link))
    .filter(isCompatible);

  test.each(links)("%s", async (link) => {
    expect(await troublesOf(withFewWalkers(link), registry)).toEqual([]);
  });
});
