import { expect, test } from "vitest";
import { hostFunction } from "../../src/kernel/index.ts";
import { compileStan } from "../../src/models/index.ts";
import { ENGINE } from "../support/engine.js";
import { differences, evaluated, logDensityOf, relativeGap } from "../support/models.js";

const TOLERANCE = { cpu: 1e-7, webgpu: 2e-3 }[ENGINE];

const pointFor = (model) => model.coordinates.map((_, k) => Math.fround(Math.sin(3 * k + 1)));

function reporter(model) {
  const report = hostFunction(model.coordinates.length, model.names.length, model.report);
  return (x) => [...report(x)];
}

function logDeterminant(rows) {
  if (rows.length === 0) return 0;
  const [pivot, ...rest] = rows.toSorted((a, b) => Math.abs(b[0]) - Math.abs(a[0]));
  const minor = rest.map((row) => row.map((x, j) => x - (row[0] / pivot[0]) * pivot[j]).slice(1));
  return Math.log(Math.abs(pivot[0])) + logDeterminant(minor);
}

/** Gives the derivatives of some reported values, one row for each. */
const jacobian = (model, names, x) => {
  const report = reporter(model);
  return names.map((name) => differences((at) => report(at)[model.names.indexOf(name)], x));
};

const TYPES = [
  "cov_matrix[3]",
  "corr_matrix[4]",
  "cholesky_factor_corr[3]",
  "cholesky_factor_cov[3]",
  "cholesky_factor_cov[4, 2]",
  "row_stochastic_matrix[2, 3]",
  "column_stochastic_matrix[3, 2]",
  "array[2] cov_matrix[2]",
];
const ISOMETRIES = ["sum_to_zero_vector[4]", "sum_to_zero_matrix[3, 4]"];

test.each(TYPES)("%s adds the log of its Jacobian, and each value rises with its coordinate", (type) => {
  const model = compileStan(`parameters { ${type} x; }`);
  const point = pointFor(model);
  const rows = jacobian(model, model.coordinates, point);
  expect(logDensityOf(model)(point)).toBeCloseTo(logDeterminant(rows), 7);
  expect(rows.every((row, k) => row[k] > 0)).toBe(true);
});

test.each(ISOMETRIES)("%s keeps lengths", (type) => {
  const model = compileStan(`parameters { ${type} x; }`);
  const point = pointFor(model);
  expect(Math.hypot(...reporter(model)(point))).toBeCloseTo(Math.hypot(...point), 12);
  expect(jacobian(model, model.coordinates, point).every((row, k) => row[k] > 0)).toBe(true);
});

test.each([...TYPES.slice(0, -1), ...ISOMETRIES, "unit_vector[3]"])(
  "%s passes its own check, and has a gradient",
  async (type) => {
    const model = compileStan(`parameters { ${type} x; } transformed parameters { ${type} y = x; }
    model { target += sin(cumulative_sum(to_vector(y))); }`);
    const point = pointFor(model);
    const [{ valid, gradient }] = await evaluated(model, [point]);
    expect(valid).toBe(true);
    expect(relativeGap(gradient, differences(logDensityOf(model), point))).toBeLessThan(TOLERANCE);
  },
);

test.each([
  [
    "cov_matrix[2]",
    [
      [1, 0.9],
      [0, 1],
    ],
    /symmetric/,
  ],
  [
    "cov_matrix[2]",
    [
      [1, 2],
      [2, 1],
    ],
    /positive definite/,
  ],
  [
    "corr_matrix[2]",
    [
      [2, 0],
      [0, 1],
    ],
    /diagonal/,
  ],
  [
    "cholesky_factor_cov[2]",
    [
      [1, 1],
      [0, 1],
    ],
    /lower triangular/,
  ],
  [
    "cholesky_factor_corr[2]",
    [
      [1, 0],
      [1, 1],
    ],
    /length 1/,
  ],
  ["unit_vector[2]", [1, 1], /length 1/],
  ["sum_to_zero_vector[2]", [1, 1], /sums to zero/],
  [
    "sum_to_zero_matrix[2, 2]",
    [
      [1, -1],
      [1, -1],
    ],
    /sums to zero/,
  ],
  [
    "row_stochastic_matrix[2, 2]",
    [
      [1, 1],
      [0, 0],
    ],
    /each row/,
  ],
  [
    "column_stochastic_matrix[2, 2]",
    [
      [1, 0],
      [1, 0],
    ],
    /each column/,
  ],
])("data of type %s cannot be %j", (type, x, reason) => {
  expect(() => compileStan(`data { ${type} x; } parameters { real a; }`, JSON.stringify({ x }))).toThrow(
    reason,
  );
});

test("an infinite element of a bound is no bound", async () => {
  const model = compileStan(`transformed data { real big = positive_infinity(); }
    parameters { vector<lower=[-big, 1, -big, 1]', upper=[big, big, 3, 3]'>[4] x; } model { x ~ normal(0, 1); }`);
  const apart =
    compileStan(`parameters { real a; real<lower=1> b; real<upper=3> c; real<lower=1, upper=3> d; }
    model { [a, b, c, d] ~ normal(0, 1); }`);
  const [[mixed], [plain]] = [
    await evaluated(model, [pointFor(model)]),
    await evaluated(apart, [pointFor(model)]),
  ];
  expect(relativeGap([mixed.value, ...mixed.gradient], [plain.value, ...plain.gradient])).toBeLessThan(
    TOLERANCE,
  );
});
