import { expect, test, vi } from "vitest";
import { samplers } from "../../src/samplers/index.ts";
import { targets } from "../../src/targets/index.ts";

const idsOf = (entries) => entries.map(({ id }) => id);

async function freshShelves() {
  vi.resetModules();
  return import("../../src/ui/shelves.ts");
}

test("the page's shelves hold every entry, in the same order", async () => {
  const all = await (await freshShelves()).load();
  expect([all.targets, all.samplers].map(idsOf)).toEqual([targets, samplers].map(idsOf));
});

test("a link loads only its own shelf, and a slip loads all so that it can be mended", async () => {
  const { load } = await freshShelves();
  const few = await load({ target: "scatter-kite", sampler: "side" });
  expect(Object.keys(few.families)).toEqual(["Shapes", "Obstacle scattering"]);
  expect(idsOf(few.samplers)).not.toContain("pcn");
  const all = await load({ target: "scatter-kit", sampler2: "pnc" });
  expect([all.targets, all.samplers].map(idsOf)).toEqual([targets, samplers].map(idsOf));
});
