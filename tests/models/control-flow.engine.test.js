/** Functions, jumps and the edges of Stan's meaning, each set against the same density in plain JavaScript. */
import { describe, expect, test } from "vitest";
import { compileStan } from "../../src/models/index.ts";
import { total } from "../../src/numerics/arrays.ts";
import { ENGINE } from "../support/engine.js";
import { differences, evaluated, relativeGap } from "../support/models.js";

const TOLERANCE = { cpu: 1e-7, webgpu: 1e-4 }[ENGINE];
const { abs, cbrt, exp, floor, log, sqrt, PI } = Math;
const normal = (y, mu, sigma) => -0.5 * ((y - mu) / sigma) ** 2 - log(sigma * sqrt(2 * PI));

const y = [0.4, -1.1, 0, 2.3, 0.9];
const DATA = JSON.stringify({ y, sizes: [2, 0, 3], cap: ["Inf", 3, "Inf"] });
/** The points take different ways through each program, side by side in one dispatch. */
const POINTS = [
  [0.75, -0.375],
  [-1.25, 0.625],
  [0.125, 1.5],
  [-0.25, -0.875],
  [1.625, 0.25],
];

const compiled = (functions, model, before = "parameters { real a; real b; }") =>
  compileStan(
    `functions { ${functions} } data { vector[5] y; array[3] int sizes; vector[3] cap; } ${before} model { ${model} }`,
    DATA,
  );

/** The orbit is hyperbolic, because WGSL promises only three digits of a sine. */
function kepler(mean, e) {
  let anomaly = mean;
  for (let k = 0; k < 200; k++) anomaly = Math.asinh((mean + anomaly) / e);
  return anomaly;
}

const PROGRAMS = {
  "overloads, which promote as little as they can": [
    `real f(int k) { return k / 2; } real f(real x) { return x / 2; } real f(vector v) { return sum(v); }
     real g(real x) { return x / 2; } real h(array[] real x) { return x[1] / x[2]; } real exp(real u, real v) { return u * v; }`,
    "target += f(3) * a + f(b) + f(y * a) + g(3) * b + h({1, 4}) * exp(a) + exp(a, b);",
    ([a, b]) => a + 2 * b + 2.5 * a + exp(a) / 4 + a * b,
  ],
  "early returns, of numbers and of vectors": [
    `real huber(real x) { if (abs(x) < 1) return x^2 / 2; return abs(x) - 0.5; }
     vector flip(vector v, real s) { if (s > 0) return v * s; vector[rows(v)] w = -v; w[1] = s^2; return w; }`,
    "for (n in 1:5) target += -huber(y[n] - a); target += dot_self(flip(y + a, b));",
    ([a, b]) =>
      total(5, (n) => (abs(y[n] - a) < 1 ? -((y[n] - a) ** 2) / 2 : 0.5 - abs(y[n] - a))) +
      total(5, (n) => (b > 0 ? (y[n] + a) * b : n ? y[n] + a : b * b) ** 2),
  ],
  "a return from within loops": [
    `real first(vector v, real x) { real s = 0; for (k in 1:2) for (n in 1:5) { s += x * k; if (v[n] * k > x + 2) return s; } return -s; }`,
    "target += first(y, a) * b;",
    ([a, b]) => b * (2.3 > a + 2 ? 4 * a : 13 * a),
  ],
  "densities of one's own, with and without their constants": [
    `real unit_lpdf(vector v, real m) { return normal_lupdf(v | m, 1); } void prior_lp(real x) { target += -x^4; if (x > 0) return; target += x; }`,
    "y ~ unit(a); target += unit_lpdf(y | b); prior_lp(a);",
    ([a, b]) => total(5, (n) => normal(y[n], b, 1) - (y[n] - a) ** 2 / 2) - a ** 4 + Math.min(a, 0),
  ],
  "truncation by one's own tails": [
    `real wait_lpdf(real t, real r) { return log(r) - r * t; } real wait_lcdf(real t, real r) { return log1m_exp(-r * t); }
     real wait_lccdf(real t, real r) { return -r * t; }`,
    "2 ~ wait(exp(a)) T[1, ]; 2 ~ wait(exp(b)) T[1, 3];",
    ([a, b]) => a - exp(a) + b - 2 * exp(b) - log(exp(-exp(b)) - exp(-3 * exp(b))),
  ],
  "recursion, to depths that the data or the parameters settle": [
    `int even(int n); int odd(int n) { return n == 0 ? 0 : even(n - 1); } int even(int n) { return n == 0 ? 1 : odd(n - 1); }
     real product(vector v) { if (rows(v) == 1) return v[1]; return v[1] * product(v[2:]); }
     real halved(real x) { if (x < 0.3) return x; return halved(x / 2); }`,
    "target += even(40) * product(y + a) + halved(b);",
    ([a, b]) =>
      y.reduce((p, v) => p * (v + a), 1) + b / 2 ** Math.max(0, floor(Math.log2(abs(b) / 0.3) + 1) * (b > 0)),
  ],
  "Newton's method": [
    `real root(real x) { real r = 1 + x / 3; while (abs(r^3 - x) > 1e-6 * x) r -= (r^3 - x) / (3 * r^2); return r - (r^3 - x) / (3 * r^2); }`,
    "target += root(exp(5 * a)) * b;",
    ([a, b]) => cbrt(exp(5 * a)) * b,
  ],
  "Kepler's equation for each row": [
    `real anomaly(real m, real e) { real x = m; int close = 0;
       while (1) { real step = (e * sinh(x) - x - m) / (e * cosh(x) - 1); x -= step; close += abs(step) < 1e-5; if (close == 2) break; } return x; }`,
    "for (n in 1:5) target += anomaly(y[n] + a, 1.5 + exp(b));",
    ([a, b]) => total(5, (n) => kepler(y[n] + a, 1.5 + exp(b))),
  ],
  "break and continue": [
    "",
    `real s = 1; int turns = 0;
     for (n in 1:9) { if (n > 5) break; turns += 1; if (y[n] < a) continue; s *= b + n; if (s > 4) break; }
     target += s * turns;`,
    ([a, b]) => {
      let s = 1;
      let turns = 0;
      while (turns < 5 && s <= 4) if (y[turns++] >= a) s *= b + turns;
      return s * turns;
    },
  ],
  "a long while loop that the data settle": [
    "",
    "int k = 0; real s = 0; while (k < 1234) { k += 1; s = s * 0.5 + a * b; } target += s + k * a / 1000;",
    ([a, b]) => 2 * a * b + 1.234 * a,
  ],
  "sizes that change in a loop": [
    `vector positive(vector v) { int n = 0; for (x in v) n += x > 0; vector[n] kept; n = 0; for (x in v) if (x > 0) { n += 1; kept[n] = x; } return kept; }
     vector padded(real x, int n) { if (n == 0) return [x]'; return rep_vector(x, 3 * n); }`,
    `int at = 1;
     for (g in 1:3) { vector[sizes[g]] part = segment(y, at, sizes[g]) * a; at += sizes[g]; target += g * dot_self(part) + sum(padded(b, sizes[g])); }
     target += sum(positive(y)) * b + rows(positive(y)) * a;`,
    ([a, b]) => total(5, (n) => (n < 2 ? 1 : 3) * (y[n] * a) ** 2) + 16 * b + 3.6 * b + 3 * a,
  ],
  "indices and loop bounds that depend on parameters": [
    "",
    "int k = 1; while (k < 5 && y[k] < a) k += 1; vector[5] v = y * b; v[k] = a^2; for (n in 1:k) target += n * v[n];",
    ([a, b]) => {
      const k = y.findIndex((v) => v >= a);
      return total(k + 1, (n) => (n + 1) * (n === k ? a * a : y[n] * b));
    },
  ],
  "an upper bound that is read again": [
    "",
    "int j = 3; for (i in 1:j) { target += i * a * b; j = 2; }",
    ([a, b]) => 3 * a * b,
  ],
  "?:, which promotes the side that it takes": [
    "",
    "target += (sizes[1] ? 1 : y[9]) / 2 * a + (sizes[1] ? 3 : sizes[9]) / 2 * b;",
    ([a, b]) => a / 2 + b,
  ],
  "~ under a branch, which leaves out what has only data in it": [
    "",
    "real s = 3; if (a < 0) { a ~ normal(0, 2); 1 ~ normal(0, 5); 2 ~ poisson(exp(b)); } else { a ~ normal(0, s); exp(b) ~ gamma(2, 3); }",
    ([a, b]) => (a < 0 ? -(a * a) / 8 + 2 * b - exp(b) : -(a * a) / 18 - log(3) + b - 3 * exp(b)),
  ],
  "~ under a branch, with shapes that are data": [
    "",
    `if (a < 0) exp(b) ~ weibull(2, 3); else 3 ~ neg_binomial_2(exp(b), 2);
     if (a < 9) exp(a) ~ rayleigh(1); else reject("too large");`,
    ([a, b]) =>
      (a < 0 ? b - exp(2 * b) / 9 : 3 * b - 2 * log(1 + exp(b) / 2) - 3 * log(exp(b) + 2)) +
      a -
      exp(2 * a) / 2,
  ],
  "values at and beyond the ends of domains": [
    "",
    `real l = log(a); real r = a^0.5; if (a > 0) target += l + r;
     target += log_sum_exp(log([exp(b), 0]')) + sum(sqrt(exp(a) * abs(y)));`,
    ([a, b]) => (a > 0 ? log(a) + sqrt(a) : 0) + b + total(5, (n) => sqrt(exp(a) * abs(y[n]))),
  ],
  "infinite bounds and limits": [
    "",
    "for (n in 1:2) 1 ~ exponential(exp(v[1])) T[, cap[n]]; target += v[2];",
    ([a, b]) => 2 * (a - exp(a)) - log(1 - exp(-3 * exp(a))) + 3 - exp(-b) - b,
    "parameters { vector<upper=cap[1:2]>[2] v; }",
  ],
  "target(), jacobian +=, print and profile": [
    "real up_jacobian(real x) { jacobian += x; return exp(x); }",
    `profile("all") { b ~ normal(c, 2); print("so far ", target()); } target += -0.5 * target();`,
    ([a, b]) => (a - (b - exp(a)) ** 2 / 8) / 2,
    "parameters { real a; real b; } transformed parameters { real c = up_jacobian(a); }",
  ],
  "tuples that are returned, unpacked, swapped and promoted": [
    `tuple(real, vector) f(real x, vector v) { if (x > 0) return (1, v * x); return (x, -v); }
     real g(tuple(real, tuple(int, real)) t) { vector[t.2.1] w = rep_vector(t.1, t.2.1); return sum(w) * t.2.2; }`,
    `real s; vector[5] v; (s, v) = f(a, y); real u = b; (s, u) = (u, s);
     tuple(real, int) t = b > 0 ? (1, 2) : (a, 3);
     target += s + 2 * u + v[4] + g((a, (3, b))) + t.1 / t.2 + f(2, y).2[1];`,
    ([a, b]) => b + (a > 0 ? 2 + 2.3 * a : 2 * a - 2.3) + 3 * a * b + (b > 0 ? 0.5 : a / 3) + 0.8,
  ],
  "arrays of tuples": [
    `real f(array[] tuple(real, vector) ts) { real s = 0; for (t in ts) s += t.1 * t.2[2]; return s * size(ts); }`,
    `array[3] tuple(real, vector[2]) ts = rep_array((a, [1, b]'), 3);
     ts[2] = (2, [0, a]'); ts[3].2[2] += 1;
     array[2] tuple(int, array[2] tuple(real, int)) deep = {(1, {(a, 2), (b, 3)}), (a > 0, {(1.5, 4), (a * b, 5)})};
     target += f(ts) + f(append_array(ts[2:2], {(b, y[1:2])})) + deep[1 + deep[2].1].2[2].1;`,
    ([a, b]) => 3 * (2 * a * b + 3 * a) + 2 * (2 * a - 1.1 * b) + (a > 0 ? a * b : b),
  ],
  "a tuple of constrained parameters": [
    "",
    "target += -p.1 * q.2 + p.2[1].1 * q.1;",
    ([a, b]) => a - 3 * exp(a) + b + 2.5 * (1 + exp(b)),
    `transformed data { tuple(real, int) q = (sum(y), sizes[3]); }
     parameters { tuple(real<lower=0>, array[1] tuple(real<lower=1>,)) p; }`,
  ],
  "slices and sizes that depend on a parameter": [
    "vector f(real x) { if (x > 0) return [x]'; return [x, 2 * x]'; }",
    `int k = 2 + (a > 0) + (b > 0); vector[k] w = head(y, k) * b; y[2:k] ~ normal(a, exp(b));
     for (x in y[:k]) target += x * a; target += sum(w) * size(w) + sum(f(b)) + w[k];`,
    ([a, b]) => {
      const k = 2 + (a > 0) + (b > 0);
      const likelihood = total(k - 1, (n) => normal(y[n + 1], a, exp(b)) + log(2 * PI) / 2);
      return likelihood + total(k, (n) => y[n] * (a + b * k)) + (b > 0 ? b : 3 * b) + y[k - 1] * b;
    },
  ],
  "jobs of map_rect whose results differ in length": [
    "vector job(vector shared, vector own, data array[] real x, data array[] int k) { return rep_vector(shared[1] * own[1], k[1]); }",
    "target += y' * map_rect(job, [a]', {[b]', [9]', [a]'}, rep_array({0.0}, 3), {{2}, {0}, {3}});",
    ([a, b]) => -0.7 * a * b + 3.2 * a * a,
  ],
  "sizes of powers and reshapings that change in a loop": [
    "",
    "for (k in 1:3) target += matrix_power([[a]], k)[1, 1] + to_matrix(y[1:k], 1, k)[1, k] * b + linspaced_int_array(k, 1, 5)[k] * a + size([]);",
    ([a, b]) => 16 * a + a ** 2 + a ** 3 - 0.7 * b,
  ],
  "reduce_sum and map_rect": [
    `real part_lpdf(array[] real v, int from, int to, real m, vector w) { return normal_lupdf(to_vector(v) | m * w[from:to], 1); }
     vector job(vector shared, vector own, data array[] real x, data array[] int k) { return [shared[1] * own[1], x[1] * k[1] * shared[1]]'; }`,
    `target += reduce_sum(part_lpdf, to_array_1d(y), 1, a, y);
     target += [1, 2, 3, 4] * map_rect(job, [a]', {[b]', [1]'}, {{0.5}, {1.5}}, {{1}, {2}});`,
    ([a, b]) => total(5, (n) => normal(y[n], a * y[n], 1)) + a * b + 16 * a,
  ],
};

async function expectAgreement(model, reference, tolerance = TOLERANCE) {
  for (const [k, { value, valid, gradient }] of (await evaluated(model, POINTS)).entries()) {
    expect(valid).toBe(true);
    expect(relativeGap([value], [reference(POINTS[k])])).toBeLessThan(tolerance);
    expect(relativeGap(gradient, differences(reference, POINTS[k]))).toBeLessThan(tolerance);
  }
}

// oxlint-disable vitest/expect-expect -- expectAgreement holds the assertions
test.each(Object.entries(PROGRAMS))("%s", (_, [functions, model, reference, before]) =>
  expectAgreement(compiled(functions, model, before), reference),
);

test.each([
  ["NaN that reaches the density", "real r = exp(sqrt(a)); target += r + b;"],
  ["NaN in a term", "target += exp(log(a)) + b;"],
  ["an index out of range", "target += y[a > 0] * b;"],
  ["a slice out of range", "target += sum(y[(a > 0 ? 1 : -99999):2]) * b;"],
  ["sizes that differ", "vector[2] v = y[1:(a > 0 ? 2 : 5)] * b; target += v;"],
  ["a loop that does not end", "real x = a; while (x < 0) x -= 1; target += x * b;"],
])("%s gives a density of zero", async (_, model) => {
  const results = await evaluated(compiled("", model), POINTS);
  expect(results.map(({ valid }) => valid)).toEqual(POINTS.map(([a]) => a > 0));
});

describe("an ODE has the sensitivities of its closed form", () => {
  test("for a forced oscillator's rate, initial state and times", () =>
    expectAgreement(
      compiled(
        "vector f(real t, vector z, real w) { return [z[2], -w^2 * z[1] + t]'; }",
        `array[3] vector[2] z = ode_rk45_tol(f, [b, 1 / exp(a / 2)]', 0, {1, 1, 3 + b}, ${TOLERANCE / 100}, ${TOLERANCE / 100}, 1000, exp(a / 4));
         target += z[:, 1];`,
      ),
      ([a, b]) => total(3, (k) => ((t) => b * Math.cos(exp(a / 4) * t) + t / exp(a / 2))([1, 1, 3 + b][k])),
    ));

  // Float32 cannot reach this solver's tolerance.
  test.runIf(ENGINE === "cpu")("for a chain of decays whose rates differ a millionfold", () =>
    expectAgreement(
      compiled(
        "vector f(real t, vector z, real k) { return [-k * z[1], 1e6 * (z[1] - z[2]), t * z[2]^2]'; }",
        "array[2] vector[3] z = ode_bdf(f, [b, b * 1e6 / (1e6 - exp(a)), 0]', 0, {0.5, 4}, exp(a)); target += z[1, 2] + z[2, 3];",
      ),
      ([a, b]) => {
        const [k, size] = [exp(a), (b * 1e6) / (1e6 - exp(a))];
        return size * exp(-k / 2) + (size ** 2 * (1 - (1 + 8 * k) * exp(-8 * k))) / (4 * k * k);
      },
    ),
  );

  test("for logistic growth, in the older form at its default tolerance", () =>
    expectAgreement(
      compiled(
        "real[] f(real t, real[] z, real[] r, real[] x, int[] k) { return {r[1] * z[1] * (1 - z[1] / x[1])}; }",
        "target += integrate_ode_rk45(f, {exp(b)}, 0, {0.5, 2}, {exp(a)}, {3.0}, sizes)[:, 1];",
      ),
      ([a, b]) => total(2, (k) => 3 / (1 + (3 / exp(b) - 1) * exp(-exp(a) * [0.5, 2][k]))),
      1e-4,
    ));
});

test.runIf(ENGINE === "cpu")("a root has the derivatives of its closed form, and needs float64", async () => {
  const model = compiled(
    "vector f(vector x, real s, vector w) { return [atan(x[1] - s), x[2]^3 + x[1] - w[1]]'; }",
    "target += [1, 2] * solve_newton(f, [5, 1]', a, [exp(b) + 2]');",
  );
  expect(model.needsFloat64).toMatch(/algebraic/);
  await expectAgreement(model, ([a, b]) => a + 2 * cbrt(exp(b) + 2 - a));
});

test.runIf(ENGINE === "cpu").each([
  ["real f(real x) { if (x > 0) return x; }", "", /may end without returning/],
  ["real f(real x) { x = 1; return x; }", "", /function's arguments/],
  ["real f(real x) { return a; }", "", /a is not declared/],
  ["real f(real x);", "", /never defined/],
  ["real f(real x) { target += x; return x; }", "", /_lp functions can add/],
  ["real f(vector x) { return x[1]; }", "target += f(a);", /\(real\) do not fit f\(vector\)/],
  ["int f(real x) { return x; }", "target += f(a);", /returns must be int/],
  ["real f(data real x) { return x; }", "target += f(a);", /must be data/],
  [
    "real f(int i, real x) { return x; } real f(real x, int i) { return x; }",
    "target += f(1, 1);",
    /fits both/,
  ],
  ["real f(int n) { return f(n + 1); }", "target += f(1);", /limit of 100 levels/],
  ["real f(int n) { return n ? f(n - 1) : 0; }", "for (n in 1:20) target += f(n);", /limit of 16 levels/],
  ["real f(real x) { return x > 0 ? f(x - 1) + f(x - 2) : 0; }", "target += f(a);", /limit of 5,000 calls/],
  ["", "target += (a, b);", /tuple cannot stand here/],
  ["", "target += (a, b).3;", /no \.3/],
  ["", "target += a.1;", /Only a tuple/],
  ["", "tuple(int, real) t = (a, b);", /real cannot be assigned to one of type int/],
  ["", "tuple(real, real) t = (a, b, 1);", /tuple\(real, real, int\) cannot be assigned/],
  ["", "break;", /only stand in a loop/],
  ["", 'if (sizes[2] == 0) fatal_error("empty");', /stops: empty/],
  ["", "if (a > 0) [[exp(b)]] ~ wishart(1, [[2]]);", /which constants wishart leaves out/],
])("functions { %s } model { %s } is refused", (functions, model, message) =>
  expect(() => compiled(functions, model)).toThrow(message),
);
