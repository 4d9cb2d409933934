/** These tests cover what the lesson and the reproductions say of the solvers. */
import { expect, test } from "vitest";
import { mean } from "../../src/numerics/arrays.ts";
import { caseOf } from "../../src/lab/cases/case.ts";
import { solveCase } from "../../src/lab/solve.ts";
import { multiscale } from "../../src/content/lessons/multiscale.ts";
import { parseLink } from "../../src/config/link.ts";
import { labReproductions } from "../../src/content/reproductions/lab/index.ts";
import { solve } from "../support/lab.js";
import { LONG } from "../support/tier.js";

test("the cases of the lesson bear out its answers", () => {
  const [hats, bent, crossed, spectral] = multiscale.parts.map(({ link }) => link);
  const { summary, outcome } = solveCase(caseOf(hats));
  const [{ fine, coarse }] = outcome.frames[0].pictures;
  expect(mean(fine.map((value, cell) => Number(coarse[cell] < value)))).toBeGreaterThan(0.95);
  expect(Math.round(summary.errors.l2 / solve(bent).errors.l2)).toBe(3);
  expect(solve(crossed).errors.l2).toBeGreaterThan(0.5);
  const [low, high] = ["1e3", "1e6"].map(
    (contrast) => solve({ ...parseLink(spectral), "coefficient.contrast": contrast }).errors.energy,
  );
  expect(high / low).toBeLessThan(1.1);
});

test.each(labReproductions.filter(({ name }) => LONG || name === "gmsdg"))(
  "$name is reproduced",
  async ({ experiments }) => {
    const judged = [];
    for (const experiment of experiments) judged.push(await experiment());
    expect(judged.filter(({ reproduced }) => reproduced === false)).toEqual([]);
    expect(judged.some(({ reproduced }) => reproduced)).toBe(true);
  },
);
