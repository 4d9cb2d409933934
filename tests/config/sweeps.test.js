import { expect, test } from "vitest";
import { ALL_ENTRIES } from "../../src/config/all-entries.ts";
import { edited, normalised, withSampler, withTarget } from "../../src/config/edits.ts";
import { parseLink } from "../../src/config/link.ts";
import { resolve } from "../../src/config/preset.ts";
import { planSweep } from "../../src/runtime/sweep.ts";

const from = (link) => normalised(parseLink(link), ALL_ENTRIES);
const after = (settings, patch) => resolve(edited(settings, patch, ALL_ENTRIES), ALL_ENTRIES);
const RANGED = from("target=gaussian&sampler=side&view.mode=sweep&view.from=4&view.to=32");

test("every target but a filter's has something to sweep", () => {
  for (const { id } of ALL_ENTRIES.targets.filter(({ offers }) => !offers.includes("dynamics")))
    expect.soft(planSweep({ target: id, "view.mode": "sweep" }).length, id).toBeGreaterThan(1);
});

test("From and To last as long as their quantity", () => {
  expect(after(RANGED, { seed: "2" }).view).toMatchObject({ sweep: "dimension", from: 4, to: 32 });
  expect(after(RANGED, { "view.sweep": "step" }).view).toMatchObject({ from: 0.03, to: 10 });
  expect(after(RANGED, { "view.sweep": "step", "view.to": "2" }).view).toMatchObject({ from: 0.03, to: 2 });
});

test("a quantity that the new target lacks gives way, with its range", () => {
  const settings = { ...RANGED, "view.sweep": "condition" };
  const { view } = after(settings, withTarget(settings, "rosenbrock", ALL_ENTRIES));
  expect(view).toMatchObject({ sweep: "step", from: 0.03, to: 10 });
});

test("the default range keeps within what the sampler allows", () => {
  const { view } = after(from("target=gaussian&sampler=pcn&view.sweep=step"), { "view.mode": "sweep" });
  expect(view.to).toBe(1);
});

test("tempering stays with a new sampler, unless that would refuse it", () => {
  const tempered = from("target=gaussian&sampler=side&sampler.temperatures=4");
  const taking = (id) => after(tempered, withSampler(tempered, "sampler", id));
  expect(taking("de").preset.lanes[0].tempering.temperatures).toBe(4);
  expect(taking("smc-pcn").problems).toEqual([]);
});
