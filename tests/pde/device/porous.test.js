import { describe, expect, test } from "vitest";
import { hostFunction, hostRandom, real, table } from "../../../src/kernel/index.ts";
import { total } from "../../../src/numerics/arrays.ts";
import { ConditionedField } from "../../../src/pde/device/conditioned-field.ts";
import { infiltration } from "../../../src/pde/device/infiltration.ts";
import { fivePoint, outflowOf } from "../../../src/pde/device/lattice.ts";
import { msfvem } from "../../../src/pde/device/msfvem.ts";
import { COLUMN, soilColumn } from "../../../src/pde/device/soil-column.ts";
import { waterflood } from "../../../src/pde/device/waterflood.ts";
import { EIGHT_WELLS } from "../../../src/targets/multiscale/on-a-lattice.ts";
import { mixture } from "../../../src/targets/multiscale/soil-texture.ts";
import { largestGap, range } from "../../support/statistics.js";

const random = hostRandom(8);
const onNodes = (side, count, solve) =>
  hostFunction(side * side, count, (logK, out) => out.assign(solve(logK)));
const rough = (side) => range(side * side, random.normal);

describe("MsFVEM", () => {
  test("with a constant k has the stencil 3, −½, −¼", () => {
    const spike = table(range(25, (node) => Number(node === 12)));
    const column = onNodes(17, 25, (logK) => outflowOf(5, msfvem(4, 4).prepare(logK)().fluxes(spike)))([]);
    expect(
      largestGap(
        [6, 7, 8, 11, 12, 13].map((node) => column[node]),
        [-0.25, -0.5, -0.25, -0.5, 3, -0.5],
      ),
    ).toBeLessThan(1e-14);
  });

  test.each([undefined, 5])(
    "is blind to the scale of k, and with one cell a block is the fine model (viscosity %s)",
    (viscosity) => {
      const logK = rough(13);
      const [fine, same, coarse] = [fivePoint(13), msfvem(12, 1), msfvem(4, 3)].map((scheme) =>
        onNodes(13, 40, waterflood(scheme, 40, viscosity)),
      );
      expect(largestGap(same(logK), fine(logK))).toBeLessThan(1e-12);
      expect(largestGap(coarse(logK.map((u) => u + Math.log(7))), coarse(logK))).toBeLessThan(1e-12);
    },
  );
});

describe("a flood", () => {
  test.each([
    [25, 0.261],
    [49, 0.255],
  ])("of two layers on %i nodes a side leaves an oil cut of %f, near ¼", (side, cut) => {
    const layers = range(side * side, (node) =>
      Math.log(2 + Math.sign(2 * Math.floor(node / side) - side + 1)),
    );
    const cuts = onNodes(side, 50, waterflood(fivePoint(side), 50))(layers);
    expect(cuts[11]).toBeCloseTo(1, 3);
    expect(cuts[49]).toBeCloseTo(cut, 2);
  });

  test.each([
    [5, 0.4082, 0.5798],
    [0.2, 0.9129, 0.9545],
  ])("with oil %f times as viscous is that of Buckley and Leverett", (ratio, front, breakthrough) => {
    const cuts = onNodes(49, 75, waterflood(fivePoint(49), 75, ratio))([]);
    const fraction = (s) => (ratio * s * s) / (ratio * s * s + (1 - s) ** 2);
    // Upwinding smears the front over a few of the 48 cells.
    expect(
      Math.abs(0.02 * (cuts.findIndex((cut) => 1 - cut > fraction(front) / 2) + 0.5) - breakthrough),
    ).toBeLessThan(0.04);
    const outlet = range(1000, (k) => front + ((1 - front) * k) / 1000).find(
      (s) => (fraction(s + 1e-6) - fraction(s)) / 1e-6 < 1 / 1.5,
    );
    expect(Math.abs(cuts[74] - 1 + fraction(outlet))).toBeLessThan(0.01);
  });
});

describe("infiltration", () => {
  const SOIL = { alpha: 0.01, beta: 0.01, strip: [0, 1], step: 2.5e-4, steps: 16 };
  const flows = (scheme, side, changes, logK = []) => {
    const soil = { ...SOIL, ...changes };
    const series = onNodes(side, 3 * soil.steps, infiltration(scheme, soil))(logK);
    return range(3, (row) => series.subarray(row * soil.steps, (row + 1) * soil.steps));
  };

  test("through layers settles to the flux of their harmonic mean", () => {
    const layers = range(441, (node) => (node < 210 ? 0 : node < 231 ? Math.log(1.6) : Math.log(4)));
    expect(flows(fivePoint(21), 21, { step: 1 })[0][15]).toBeCloseTo(9.51626, 5);
    expect(flows(fivePoint(21), 21, { step: 1 }, layers)[0][15]).toBeCloseTo(1.6 * 9.51626, 4);
  });

  // A β that is a hair from α takes the path of Picard's iteration.
  test.each([0.01, 0.010000001])(
    "into a column converges to the series at first order, with β = %f",
    (beta) => {
      const [coarse, fine] = [20, 40].map(
        (steps) => flows(fivePoint(41), 41, { beta, steps, step: 0.001 / steps })[0].at(-1) - 6.8795,
      );
      expect(coarse / fine).toBeCloseTo(2, 0);
      expect(Math.abs(2 * fine - coarse)).toBeLessThan(0.01);
    },
  );

  test.each([
    ["fine", fivePoint(21), [0.1811, 0.4344, 0.7123, 0.8211]],
    ["coarse", msfvem(5, 4), [0.1701, 0.3843, 0.6329, 0.751]],
  ])(
    "has its known readings on the %s lattice, and keeps its water when it is far from linear",
    (_, scheme, readings) => {
      const [out] = flows(scheme, 21, { strip: [0.3, 0.7] });
      expect(
        largestGap(
          [2, 4, 8, 16].map((step) => out[step - 1] / 10),
          readings,
        ),
      ).toBeLessThan(1e-4);
      const [leaving, entering, held] = flows(
        scheme,
        21,
        { strip: [0.3, 0.7], alpha: 0.2, beta: 0.3, step: 0.005 },
        rough(21),
      );
      for (let k = 1; k < 16; k++)
        expect(held[k] - held[k - 1]).toBeCloseTo(0.005 * (entering[k] - leaving[k]), 5);
    },
  );
});

test("a soil column rests without rain, and with it holds what did not drain", () => {
  const column = (rain) =>
    hostFunction(3, 2, (shares, out) => {
      const { content, drained } = soilColumn(mixture(range(3, (k) => shares.at(k))), rain, 30);
      [content.sum().mul(COLUMN.height), real(drained)].forEach((value, k) => out.set(k, value));
    });
  for (const shares of [
    [0.3, 0.4, 0.3],
    [0.05, 0.9, 0.05],
  ]) {
    const [dry, still] = column(0)(shares);
    const [wet, drained] = column(2)(shares);
    expect(still).toBeCloseTo(0, 10);
    expect(wet - dry + drained).toBeCloseTo(2, 6);
  }
});

test("a conditioned field is zero at its wells, and elsewhere has the variance that kriging leaves", () => {
  const covariance = { variance: 2, lengths: [0.2 * Math.SQRT2, 0.2 * Math.SQRT2] };
  const varianceAt = (field, point) => {
    const at = hostFunction(field.dim, 1, (z, out) => out.assign(field.at([point])(z)));
    return total(field.dim, (j) => at(range(field.dim, (i) => Number(i === j)))[0] ** 2);
  };
  expect(varianceAt(new ConditionedField(covariance, 20, EIGHT_WELLS), [0.25, 0.75])).toBeLessThan(1e-20);
  expect(varianceAt(new ConditionedField(covariance, 100, [[0.5, 0.5]]), [0.5, 0.7])).toBeCloseTo(
    2 * (1 - Math.exp(-1)),
    4,
  );
});
