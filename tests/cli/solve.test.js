import { expect, test } from "vitest";
import { walkerlab } from "../support/command.js";

const SMALL = "cells=16&blocks=4";
const json = (...args) => JSON.parse(walkerlab(...args, "--json").stdout);

test("solve gives a summary whose link repeats it", () => {
  const summary = json("solve", `https://example.org/lab/#solver=gmsdg-online&solver.modes=1&${SMALL}`);
  expect(summary).toMatchObject({
    solver: "gmsdg-online",
    problem: "darcy",
    unknowns: { fine: 324 },
    axis: "Round",
  });
  expect(Object.keys(summary.seconds)).toEqual(["fine", "offline", "online"]);
  expect(summary.history.at(-1).errors).toEqual(summary.errors);
  const { stdout } = walkerlab("solve", summary.link);
  expect(stdout).toMatch(/Energy error.*\n[^]*Offline[^]*Round +Unknowns/);
  expect(stdout).toContain(summary.link);
});

test("a study prints each solver's order", () => {
  const { stdout } = walkerlab(
    "solve",
    "solver=msfem&cells=32&coefficient=layered&study=blocks&study.with=fem",
  );
  expect(stdout).toMatch(/msfem has order \d.*\nfem has order \d/);
});

test.each([
  ["solve", "solver=msfem&blocks=7", /7 blocks do not divide 64 cells/],
  ["solve", `solver=cem-dg-wave-explicit&${SMALL}&problem.step=0.1`, /unstable/],
  ["run", "solver=msfem", /walkerlab solve/],
])("%s %s exits with 2", (command, link, cause) => {
  expect(walkerlab(command, link)).toMatchObject({
    status: 2,
    stdout: "",
    stderr: expect.stringMatching(cause),
  });
});

test("list has the solvers, with their problems", () => {
  expect(json("list").solvers.find(({ id }) => id === "cem-dg")).toMatchObject({
    problems: ["darcy", "wave"],
    exact: false,
  });
});
