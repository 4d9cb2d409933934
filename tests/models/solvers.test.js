/** Integrals and differential equations against closed forms. These need float64, so they run on the host. */
import { expect, test } from "vitest";
import { compileStan } from "../../src/models/index.ts";
import { differences, evaluated, relativeGap } from "../support/models.js";

const { exp, sin, PI } = Math;
const POINTS = [
  [0.75, 0.375],
  [-1.25, 1.625],
];

const compiled = (functions, term) =>
  compileStan(`functions { ${functions} } parameters { real a; real b; } model { target += ${term}; }`);

async function expectAgreement(model, reference, tolerance, points = POINTS) {
  for (const [k, { value, valid, gradient }] of (await evaluated(model, points)).entries()) {
    expect(valid).toBe(true);
    expect(relativeGap([value], [reference(...points[k])])).toBeLessThan(tolerance);
    expect(
      relativeGap(
        gradient,
        differences((x) => reference(...x), points[k]),
      ),
    ).toBeLessThan(tolerance);
  }
}

const integrand = (name, body) =>
  `real ${name}(real x, real xc, array[] real t, data array[] real r, data array[] int k) { return ${body}; }`;
const integral = (body, limits) =>
  compiled(
    integrand("f", body) + integrand("g", "x * t[1] * t[2]"),
    `integrate_1d(f, ${limits.replaceAll("inf", "positive_infinity()")}, {a, b}, {1.5}, {3})`,
  );

// oxlint-disable vitest/expect-expect -- expectAgreement holds the assertions
test.each([
  ["x^2 * exp(normal_lpdf(x | t[1] + 50, t[2]))", "-inf, inf", (a, b) => (a + 50) ** 2 + b * b],
  ["x^k[1] * exp(-x * t[2])", "0, inf", (_, b) => 6 / b ** 4],
  ["exp(x * t[2])", "-inf, a", (a, b) => exp(a * b) / b],
  ["r[1] * t[1] / (1 + x^2)", "-1, inf", (a) => 1.125 * PI * a],
  ["cos(x * t[2])", "a, b + 3", (a, b) => (sin((b + 3) * b) - sin(a * b)) / b],
  ["t[1] * (x > 0.5 ? xc : 1 - x)^(t[2] - 1)", "0, 1", (a, b) => a / b],
  ["integrate_1d(g, 0, x, {x, t[1]}, r, k)", "0, b", (a, b) => (a * b ** 4) / 8],
])("the integral of %s over %s", (body, limits, reference) =>
  expectAgreement(integral(body, limits), reference, 1e-8),
);

test.each([
  ["t[2] / x", "0, 1"],
  ["t[2]", "1, 0"],
  ["log(x - t[2])", "0, 2"],
])("the integral of %s over %s gives a density of zero", async (body, limits) =>
  expect((await evaluated(integral(body, limits), POINTS)).map(({ valid }) => valid)).toEqual([false, false]),
);

// The local tolerances are 1e-6 and 1e-10, and the error grows over some hundred steps.
test.each([
  ["ode_rk45", 1e-5],
  ["ode_bdf", 1e-8],
])("%s has the sensitivities of a state that is at rest", (solver, tolerance) =>
  expectAgreement(
    compiled(
      "vector f(real t, vector z, real level, real push) { return [3 * (level - z[1]), push * cos(5 * t)]'; }",
      `${solver}(f, [1, 1]', 0, {10}, a, b)[1]`,
    ),
    (a, b) => a + (1 - a) * exp(-30) + 1 + (b * sin(50)) / 5,
    tolerance,
    [[1, 0]],
  ),
);

test("ode_adjoint_tol_ctl takes its controls, and a tuple", () =>
  expectAgreement(
    compiled(
      "vector f(real t, vector z, tuple(real, int) k) { return -k.1 * k.2 * z; }",
      "ode_adjoint_tol_ctl(f, [b]', 0, {1}, 1e-10, [1e-10]', 1, [1]', 1, 1, 1000, 100, 1, 2, 2, (a, 2))[1]",
    ),
    (a, b) => b * exp(-2 * a),
    1e-8,
  ));

test("dae keeps to its constraint", () =>
  expectAgreement(
    compiled(
      "vector f(real t, vector z, vector slope, real k) { return [slope[1] + k * z[2], z[2] - z[1]^2]'; }",
      "dae(f, [b, b^2]', -exp(a) * [b^2, 2 * b^3]', 0, {1, 3}, exp(a))[2, 2]",
    ),
    (a, b) => (b / (1 + 3 * exp(a) * b)) ** 2,
    1e-8,
  ));

test("an integral takes the CPU unless the data alone settle it", () => {
  const reasons = ["a", "2.0"].map(
    (theta) =>
      compiled(integrand("f", "t[1]"), `a * integrate_1d(f, 0, 1, {${theta}}, {1.5}, {3})`).needsFloat64,
  );
  expect(reasons).toEqual(["integrates a function", undefined]);
});
