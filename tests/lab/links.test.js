import { describe, expect, test } from "vitest";
import { watchingSetUp } from "../../src/numerics/progress.ts";
import { channels } from "../../src/pde/multiscale/media.ts";
import { caseOf, resolveCase } from "../../src/lab/cases/case.ts";
import { editedCase, normalisedCase, withProblem, withSolver } from "../../src/lab/cases/edits.ts";
import {
  PAINT_KEY,
  PAINT_SIDE,
  parsePaint,
  serialisePaint,
  stroked,
  traced,
} from "../../src/lab/cases/paint.ts";
import { headline, orderOf, planOf, solvePoint } from "../../src/lab/study.ts";
import { parseLink } from "../../src/config/link.ts";
import { solvers } from "../../src/lab/solvers/index.ts";
import { PROBLEMS } from "../../src/lab/problems/index.ts";
import { solve } from "../support/lab.js";

function refusal(link) {
  try {
    solve(link);
  } catch (error) {
    if (error.name === "InputError") return error.problems[0];
    throw error;
  }
  throw new Error(`${link} was solved`);
}

const TINY = "cells=16&blocks=4";

describe("refusals", () => {
  test.each([
    ["solver=msfen", /no solver called "msfen"\. Did you mean msfem/],
    ["solver=msfem&blocks=7", /7 blocks do not divide 64 cells.*2, 4, 8, 16, 32/],
    ["solver=msfem&cells=61", /multiple of the blocks/],
    ["solver=msfem&blocks=64", /fewer than two/],
    ["solver=msfem&coefficient.contrast=1e9", /contrast must be a number from 1 to 1000000/],
    ["solver=msfem&cells=4096", /cells must be a whole number from 16 to 512/],
    ["solver=cem-dg&cells=512", /cells is 512, and the limit here is 256/],
    ["solver=cem-dg&cells=256&blocks=32&solver.layers=16", /layers is 16.*memory/],
    ["solver=cem-dg&blocks=32", /modes is 3, and the limit here is 2/],
    ["solver=rb-lsm&blocks=20", /needs at least 4/],
    ["solver=msfem&problem=wave", /msfem does not solve the problem wave.*cem-dg/],
    ["solver=cem-dg&solver.layer=2", /unknown key, "solver.layer". Did you mean solver.layers/],
    ["solver=msfem&coefficient=painted&coefficient.paint=<b>", /cut short/],
    ["solver=msfem&study=blocks&study.with=msfv", /solvers of the problem darcy/],
    ["solver=msfvem&problem=flow&cells=40", /cut cells in two/],
    [
      `solver=cem-dg-wave-explicit&${TINY}&problem.step=0.1`,
      /step of 0.1 is unstable: leapfrog needs one below 0.02/,
    ],
    [`solver=cem-cg&${TINY}&problem.scheme=forward`, /forward Euler needs one below/],
    [`solver=cem-mixed-iter&${TINY}&solver.modes=2&solver.step=2`, /Richardson's iteration needs one below/],
  ])("%s is refused by name, and its fix mends it", (link, cause) => {
    const { message, fix } = refusal(link);
    expect(message).toMatch(cause);
    const mended = editedCase(parseLink(link), fix.patch);
    expect(resolveCase(mended).problems).toEqual([]);
    expect(link.includes(TINY) ? headline(solve(mended)) : 0).toBeLessThan(Infinity);
  });

  test.each([
    [
      "solver=msfem&problem=nonlinear&problem.law=exponential&problem.source=-100&problem.strength=5",
      /Picard's iteration (diverged|did not converge).*Weaken/,
    ],
    ["solver=nonlinear-ms&problem.source=-100", /iteration diverged/],
    ["solver=cem-cg&problem.step=1e-8", /20000000 steps.*limit is 20000/],
    ["solver=cem-mixed&problem.drive=line", /sealed domain/],
  ])("%s fails, and says why", (link, cause) => {
    expect(refusal(`${link}&${TINY}`).message).toMatch(cause);
  });
});

describe("links", () => {
  const link = (text) => normalisedCase(parseLink(text));

  test("a link is spelt out, aliases and all, and then stays as it is", () => {
    const settings = link("solver=cem-dfm&view.layout=presenter");
    expect(settings).toMatchObject({
      v: "1",
      solver: "cem-cg",
      problem: "fractured",
      "solver.layers": "4",
      cells: "64",
      "view.layout": "presenter",
    });
    expect(normalisedCase(settings)).toEqual(settings);
  });

  test("a summary's link repeats its errors", () => {
    const first = solve(`solver=mixed-stochastic&${TINY}&coefficient.seed=5`);
    expect(solve(first.link).errors).toEqual(first.errors);
  });

  test("layers follow the blocks unless they were chosen, and blocks follow the cells", () => {
    expect(editedCase(link("solver=cem-dg"), { blocks: "16" })["solver.layers"]).toBe("5");
    expect(editedCase(link("solver=cem-dg&solver.layers=2"), { blocks: "16" })["solver.layers"]).toBe("2");
    expect(editedCase(link("solver=msfem"), { cells: "100" }).blocks).toBe("10");
  });

  test("a new solver keeps the case, and every menu leads to a sound link that keeps a painting", () => {
    const settings = link(
      `solver=msfem&coefficient=painted&coefficient.paint=${serialisePaint(traced(channels(64, 2)))}`,
    );
    expect(editedCase(settings, withSolver(settings, "cem-dg"))).toMatchObject({
      problem: "darcy",
      "problem.source": "uniform",
    });
    const patches = [
      ...solvers.map(({ id }) => withSolver(settings, id)),
      ...Object.keys(PROBLEMS).map((id) => withProblem(settings, id)),
    ];
    for (const next of patches.map((patch) => editedCase(settings, patch))) {
      expect(resolveCase(next).problems).toEqual([]);
      expect(next[PAINT_KEY]).toBe(settings[PAINT_KEY]);
    }
  });

  test("a painting survives its link, and a slanting stroke has no gaps", () => {
    const pixels = stroked(new Uint8Array(PAINT_SIDE ** 2), [3, 3], [9, 7], 1);
    expect(parsePaint(serialisePaint(pixels))).toEqual(pixels);
    expect(pixels.filter(Boolean)).toHaveLength(6 + 4 + 1);
  });
});

describe("studies", () => {
  const pointsOfStudy = (link) => planOf(caseOf(link)).map(solvePoint);

  test("finite elements are first order in a uniform medium", () => {
    const points = pointsOfStudy("solver=fem&coefficient=layered&coefficient.contrast=1&study=blocks");
    expect(points.map(({ value }) => value)).toEqual([2, 4, 8, 16]);
    expect(Math.abs(orderOf(points) - 1)).toBeLessThan(0.1);
  });

  test("a rival without the key is solved once, and a refused value does not end the study", () => {
    const points = pointsOfStudy(
      "solver=cem-cg&problem=darcy&cells=18&blocks=6&study=modes&study.with=msfem",
    );
    expect(points.map(({ value, refusal: why }) => `${value} ${why === null}`)).toEqual([
      "1 true",
      "2 true",
      "3 true",
      "4 true",
      "6 false",
      "8 false",
      "null true",
    ]);
  });
});

test("progress is reported, and a watcher can end the work", () => {
  const shares = [];
  const watcher = ({ label, share }) => {
    if (label === "Minimising energy" && shares.push(share) === 3) throw new Error("enough");
  };
  expect(() => watchingSetUp(watcher, () => solve(`solver=cem-dg&${TINY}&solver.layers=1`))).toThrow(
    "enough",
  );
  expect(shares).toEqual([0, 1 / 16, 2 / 16]);
});
