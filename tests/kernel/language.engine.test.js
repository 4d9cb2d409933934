import { describe, expect, test } from "vitest";
import {
  buffer,
  checked,
  differentiate,
  hostFunction,
  hostRandom,
  kernel,
  local,
  loopWhile,
  matrix,
  sum,
  vector,
  view,
} from "../../src/kernel/index.ts";
import {
  deviations,
  factorGram,
  meanOf,
  solveLower,
  solveLowerTransposed,
} from "../../src/kernel/lib/linalg.ts";
import { derivativeAlong } from "../../src/kernel/ad/tangent.ts";
import { mean, total } from "../../src/numerics/arrays.ts";
import { EPSILON, withEngine } from "../support/engine.js";
import { largestGap, range } from "../support/statistics.js";

const random = hostRandom(5);

describe.each([{ workgroup: false }, { workgroup: true }])("team: $team", ({ workgroup }) => {
  function call(input, outputs, body) {
    const x = buffer("x", input.length);
    const out = buffer("out", outputs);
    return withEngine(async (engine) => {
      const dispatch = await engine.compile(
        kernel({ label: "test", items: 1, workgroup }, () => body(view(x), view(out))),
      );
      engine.write(x, Float64Array.from(input));
      dispatch(0, 0, 0, 0);
      return engine.read(out);
    });
  }

  test.each(
    Object.entries({
      "every scalar rule": (x) => {
        const a = x.at(0);
        const b = x.at(1);
        return a
          .sin()
          .mul(b.cos())
          .add(a.abs().add(1).sqrt().log())
          .sub(a.div(b.exp()))
          .add(a.max(b).sub(a.min(b).neg().square()))
          .add(a.lt(b).select(a.mul(3), b));
      },
      "a function of a sum": (x) => x.squaredNorm().add(1).log(),
      "terms that share a value": (x) => {
        const scale = x.at(0).exp();
        return sum(11, (i) => x.at(i.add(1)).mul(scale).sin());
      },
      "neighbouring terms": (x) =>
        sum(10, (i) =>
          x
            .at(i)
            .mul(x.at(i.add(2)))
            .sin(),
        ),
      "scattered terms": (x) => sum(12, (i) => x.at(i.mul(i).mod(5)).mul(x.at(i))),
      "nested sums": (x) => sum(3, (i) => sum(4, (j) => x.at(i.mul(4).add(j)).mul(x.at(j))).square()),
    }),
  )("differentiates %s", async (_, f) => {
    const point = range(12, () => Math.fround(0.6 * random.normal()));
    const gradient = await call(point, 12, (x, out) =>
      out.assign(
        (() => {
          const result = local(12);
          differentiate(f)(x, result);
          return result;
        })(),
      ),
    );
    const value = hostFunction(12, 1, (x, out) => out.set(0, f(x)));
    const slopes = range(
      12,
      (i) => (value(point.with(i, point[i] + 1e-6))[0] - value(point.with(i, point[i] - 1e-6))[0]) / 2e-6,
    );
    // WGSL promises its sine only to 2^-11.
    expect(largestGap(gradient, slopes)).toBeLessThan(EPSILON < 1e-10 ? 1e-7 : 4e-3);
  });

  test("knows where a value is undefined", async () => {
    const cases = [
      (x) => x.log(),
      (x) => x.sqrt(),
      (x) => x.div(x.add(1)),
      (x) => x.mul(-1000).exp(),
      (x) => x.abs().log(),
    ];
    const valid = await call([-1, 2, 3], 6, (x, out) => {
      cases.forEach((f, k) => out.set(k, checked(() => f(x.at(0))).valid.select(1, 0)));
      out.set(5, checked(() => x.map((each) => each.log()).sum()).valid.select(1, 0));
    });
    expect(Array.from(valid)).toEqual([0, 0, 0, 0, 1, 0]);
  });

  test("factors a covariance, and solves with the factor", async () => {
    const count = 40;
    const n = 5;
    const points = range(count, () => range(n, (j) => Math.fround(random.normal() * (j + 1))));
    const out = await call(points.flat(), n * n + n, (x, result) => {
      const centre = local(n);
      const l = local(n * n);
      meanOf(matrix(x, n), centre);
      factorGram(deviations(matrix(x, n), centre), l);
      result.slice(0, n * n).assign(l);
      result
        .slice(n * n, n)
        .assign(solveLowerTransposed(matrix(l, n), solveLower(matrix(l, n), x.slice(0, n))));
    });
    const centre = range(n, (j) => mean(points.map((x) => x[j])));
    const covariance = (i, j) => mean(points.map((x) => (x[i] - centre[i]) * (x[j] - centre[j])));
    const cells = (f) => range(n * n, (k) => f(Math.floor(k / n), k % n));
    expect(
      largestGap(
        cells((i, j) => total(n, (k) => out[i * n + k] * out[j * n + k])),
        cells(covariance),
      ),
    ).toBeLessThan(1000 * EPSILON);
    expect(
      largestGap(
        range(n, (i) => total(n, (j) => covariance(i, j) * out[n * n + j])),
        points[0],
      ),
    ).toBeLessThan(1000 * EPSILON);
  });

  test("differentiates forwards through a loop that ends early, and through memory", async () => {
    // Heron's iteration gives a square root, whose slope at 9 is 1/6.
    const root = (x) => {
      const guess = x.stored();
      loopWhile(
        50,
        () => guess.times(guess).sub(x).squaredNorm().gt(1e-10),
        () => guess.assign(guess.map((value, i) => value.add(x.at(i).div(value)).mul(0.5))),
      );
      return guess;
    };
    const slopes = await call([9, 4, 1, 2], 2, (x, out) =>
      out.assign(derivativeAlong(x.slice(2, 2), x.slice(0, 2), 2, root)),
    );
    expect(largestGap(slopes, [1 / 6, 2 / 4])).toBeLessThan(1e-5);
  });

  test("has working memory beyond what a shader may declare", async () => {
    const n = 5000;
    const [result] = await call([1], 1, (x, out) => {
      const ramp = vector(n, (i) => x.at(0).mul(i.mod(7).toReal())).stored();
      out.set(
        0,
        sum(n, (i) => ramp.at(i.mul(3).mod(n))),
      );
    });
    expect(result).toBe(total(n, (i) => i % 7));
  });

  test("reports a flat cloud, and keeps its factor finite", async () => {
    const out = await call([0, 0, 1, 2, 2, 4, 3, 6], 5, (x, result) => {
      const centre = local(2);
      meanOf(matrix(x, 2), centre);
      result.set(4, factorGram(deviations(matrix(x, 2), centre), result.slice(0, 4)).select(1, 0));
    });
    expect(out.every(Number.isFinite)).toBe(true);
    expect(out[4]).toBe(0);
  });
});

test("refuses to lose a derivative in stored memory", () => {
  expect(() =>
    hostFunction(4, 4, (x, out) => differentiate((y) => y.scale(2).stored().sum())(x, out)),
  ).toThrow(/Cannot differentiate/);
});
