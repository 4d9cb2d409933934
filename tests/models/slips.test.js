import { expect, test } from "vitest";
import { compileFormula } from "../../src/models/index.ts";

test.each([
  ["-sigma^2 - sigm^2", ["sigm and sigma are taken for two parameters. Spell them alike if they are one."]],
  ["-x^2 - sinx^2", ["sinx is taken for a parameter. For the function, write sin(x)."]],
  ["-beta^2 - beta1^2 - zeta^2 - cost^2 - mu_a^2 - mu_b^2", []],
])("the names of %s are remarked on only where they look like slips", (formula, notices) =>
  expect(compileFormula(formula).notices).toEqual(notices),
);

test("two letters in the wrong order get a suggestion", () =>
  expect(() => compileFormula("lgo(x)")).toThrow(/Did you mean log\?/));
