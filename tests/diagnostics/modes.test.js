import { expect, test } from "vitest";
import { judgeModes } from "../../src/diagnostics/modes.ts";
import { range } from "../support/statistics.js";

/** Every walker spends 990 of 1,000 iterations at 0, and the rest at 50. */
function judged({ unseen = 0, third }) {
  const found = [{ weight: 0.99, centre: [0] }, { weight: 0.01, centre: [50] }, ...(third ? [third] : [])];
  const occupancy = range(4, () => range(16, () => [990, 10, 0].slice(0, found.length)).flat());
  const parameters = [{ name: "x", column: 0, mean: 0.5, sd: 5, mcse: 0.02 }];
  return judgeModes(
    { found, occupancy, unseen, jumps: true },
    { iterations: 1000, interacting: false, parameters },
  );
}
const codes = (given) => judged(given).findings.map(({ code }) => code);

test("a weight's error is at least that of independent draws", () => {
  const { modes, findings } = judged({});
  expect(modes[1]).toMatchObject({
    weight: expect.closeTo(0.01, 12),
    weightError: expect.closeTo(Math.sqrt(0.0099 / 64_000), 12),
  });
  expect(findings).toEqual([]);
});

test("mass that may have been missed counts once it could move a mean", () => {
  expect([1e-4, 2e-3].map((unseen) => codes({ unseen }))).toEqual([[], ["unseen-modes"]]);
});

test("a light mode that nobody visited counts only if it is far away", () => {
  expect([100, 1e6].map((place) => codes({ third: { weight: 1e-6, centre: [place] } }))).toEqual([
    [],
    ["missed-mode"],
  ]);
});

test("an sd that rests on a few visits to a far mode is doubted", () => {
  const found = [
    { weight: 1, centre: [0] },
    { weight: 1e-4, centre: [100] },
  ];
  const occupancy = range(4, () => range(16, (w) => (w === 0 ? [999, 1] : [1000, 0])).flat());
  const parameters = [{ name: "x", column: 0, mean: 0.006, sd: 0.8, mcse: 0.003 }];
  const { findings } = judgeModes(
    { found, occupancy, unseen: 0, jumps: true },
    { iterations: 1000, interacting: false, parameters },
  );
  expect(findings.map(({ code }) => code)).toEqual(["rare-modes"]);
});
