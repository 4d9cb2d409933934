/**
 * The values are what CmdStan 2.39 prints, to six digits, with a parameter `a` at 1. A transform's are its elements, as
 * to_array_1d gives them, and then what it adds to the target.
 */
import { expect, test } from "vitest";
import { compileStan } from "../../src/models/index.ts";
import { logDensityOf, relativeGap } from "../support/models.js";
import CMDSTAN from "./cmdstan-values.json";

const PRINTED = 5e-6;
const densityOf = (blocks) => logDensityOf(compileStan(`parameters { real a; real k; } ${blocks}`));

test.each(Object.entries(CMDSTAN.unnormalised))(
  "under a branch, %s leaves out what Stan does",
  (call, value) =>
    expect(relativeGap([densityOf(`model { if (a > 0) target += ${call}; }`)([1, 0])], [value])).toBeLessThan(
      PRINTED,
    ),
);

test.each(Object.entries(CMDSTAN.transforms))("%s is Stan's transform, and can be undone", (call, values) => {
  const length = values.length - 1;
  const density = densityOf(
    `transformed parameters { array[${length}] real x = to_array_1d(${call}); } model { if (k > 0) target += x[to_int(k)]; }`,
  );
  const jacobian = density([1, 0]);
  const elements = Array.from({ length }, (_, k) => density([1, k + 1]) - jacobian);
  expect(relativeGap([...elements, jacobian], values)).toBeLessThan(PRINTED);

  const [, name, free, rest] = /^(\w+)_jacobian\((.*(?:\]'?|, 5\)))(.*)\)$/.exec(call);
  const undone = `${name}_unconstrain(${name}_constrain(${free}${rest})${/bound|offset/.test(name) ? rest : ""})`;
  const expected = name === "unit_vector" ? `${free} / norm2(${free})` : free;
  expect(densityOf(`model { target += norm1(to_vector(${undone} - ${expected})); }`)([1, 0])).toBeLessThan(
    1e-12,
  );
});
