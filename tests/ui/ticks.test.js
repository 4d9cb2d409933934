import { pairs } from "d3-array";
import { expect, test } from "vitest";
import { logTicks, thinned } from "../../src/ui/charts/ticks.ts";

test.each([0.1, 0.5, 0.69, 1, 1.9, 3, 12])(
  "labels over %f decades have room, and at least one shows",
  (decades) => {
    for (const count of [3, 5, 9, 20]) {
      const [low, high] = [0.0037, 0.0037 * 10 ** decades];
      const { tickvals, dtick } = logTicks([null, 0, low, high], count);
      const shown = tickvals?.filter((value) => value >= low && value <= high).map(Math.log10);
      const gaps = shown ? pairs(shown, (a, b) => b - a) : [dtick];
      expect(Math.min(...gaps)).toBeGreaterThan((0.75 * decades) / count);
      expect(shown?.length ?? Math.floor(decades / dtick)).toBeGreaterThan(0);
    }
  },
);

test("ticks that are thinned keep their own labels", () => {
  const axis = { tickvals: [1 / 4, 1 / 8, 1 / 16, 1 / 32], ticktext: ["1/4", "1/8", "1/16", "1/32"] };
  expect(thinned(axis, 120, 20)).toMatchObject({ tickvals: [1 / 32, 1 / 8], ticktext: ["1/32", "1/8"] });
  expect(thinned(axis, 600, 20).ticktext).toEqual(["1/32", "1/16", "1/8", "1/4"]);
});
