import { expect, test } from "vitest";
import { ratioOf } from "./ratio.js";

const ok = (...figures) => figures.map((figure) => ({ ok: true, figure }));
const failed = (...figures) => figures.map((figure) => ({ ok: false, figure }));

test("a ratio is of medians, against the best rival", () => {
  expect(ratioOf(ok(5, 60, 70), ok(10, 10, 10), ok(1, 30, 90))).toBe(2);
});

test("no ratio rests on a run that is not ok", () => {
  expect(ratioOf(ok(60), failed(0.01))).toBeUndefined();
  expect(ratioOf(failed(60), ok(1))).toBeUndefined();
  expect(ratioOf(ok(60), [...ok(20), ...failed(0.01, 0.01)], [])).toBeUndefined();
  expect(ratioOf(ok(60), [...ok(20, 40), ...failed(0.01)], failed(500))).toBe(2);
});
