import { expect, test, vi } from "vitest";
import { samplers } from "../../src/samplers/index.ts";
import { targets } from "../../src/targets/index.ts";
import { presetOf } from "../../src/config/all-entries.ts";
import { buildTarget } from "../../src/config/preset.ts";
import { featuresOf } from "../../src/targets/target.ts";

const idsOf = (entries) => entries.map(({ id }) => id);

async function freshRegistry() {
  vi.resetModules();
  return import("../../src/config/registry.ts");
}

test("the lazy chunks hold every entry, in the same order", async () => {
  const all = await (await freshRegistry()).load();
  expect([all.targets, all.samplers].map(idsOf)).toEqual([targets, samplers].map(idsOf));
});

test("a link loads only its own chunk, and a slip loads all so that it can be mended", async () => {
  const { load } = await freshRegistry();
  const few = await load({ target: "scatter-kite", sampler: "side" });
  expect(Object.keys(few.families)).toEqual(["Shapes", "Obstacle scattering"]);
  expect(idsOf(few.samplers)).not.toContain("pcn");
  const all = await load({ target: "scatter-kit", sampler2: "pnc" });
  expect([all.targets, all.samplers].map(idsOf)).toEqual([targets, samplers].map(idsOf));
});

test("only a link with a move of its own loads the compiler's chunk", async () => {
  const { load } = await freshRegistry();
  expect(idsOf((await load({ sampler: "pmala" })).samplers)).not.toContain("own");
  expect(idsOf((await load({ sampler2: "own" })).samplers)).toContain("own");
});

test("each chunk lists exactly the targets that it holds", async () => {
  for (const { ids, load } of (await freshRegistry()).TARGET_CHUNKS)
    expect(ids).toEqual(idsOf(Object.values((await load()).families).flat()));
});

test.each(targets)("$id offers only what its model holds", ({ id, offers }) => {
  const derived = featuresOf(buildTarget(presetOf(`target=${id}`)));
  const visible = offers.filter((feature) => feature !== "gradient" && feature !== "gaussian-prior");
  expect(derived).toEqual(expect.arrayContaining(visible));
});
