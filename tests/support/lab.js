/** The tests of the multiscale solvers share this. */
import { expect } from "vitest";
import { toDense } from "../../src/numerics/algebra/sparse.ts";
import { filled, largest, minus } from "../../src/numerics/algebra/vectors.ts";
import { gridOf } from "../../src/pde/multiscale/core/grid.ts";
import { loadOf } from "../../src/pde/multiscale/core/q1.ts";
import { fineSubspace, solveIn } from "../../src/pde/multiscale/core/subspace.ts";
import { caseOf } from "../../src/lab/cases/case.ts";
import { solveCase } from "../../src/lab/solve.ts";

export const solve = (link) => solveCase(caseOf(link)).summary;

/** Gives the headline error of each frame, in per cent. */
export const historyOf = ({ history }) => history.map(({ errors }) => 100 * Object.values(errors)[0]);

expect.extend({
  /** Each value rounds to the one written, in as many digits as are written. A near tie may round either way. */
  toRoundTo(received, written) {
    const values = [received].flat();
    const expected = written.split(" ");
    const agrees = (text, k) => {
      const [mantissa, exponent = 0] = text.split("e");
      return (
        Math.abs(values[k] - Number(text)) <=
        0.55 * 10 ** (Number(exponent) - (mantissa.split(".")[1]?.length ?? 0))
      );
    };
    return {
      pass: values.length === expected.length && expected.every(agrees),
      message: () => `expected ${values.join(" ")} to round to ${written}`,
    };
  },
});

/** Gives the largest difference, over the largest value. */
export const gap = (found, expected) => largest(minus(found, expected)) / (largest(expected) || 1);

export const gapFromIdentity = (A) =>
  Math.max(...toDense(A).map((row, i) => largest(row.map((x, j) => x - Number(i === j)))));

export const SMALL = gridOf(16, 4);

/** The medium has no pattern, and runs from 1 to `contrast`. */
export const rough = (n, contrast = 100) =>
  filled(n * n).map((_, cell) => contrast ** ((Math.sin(cell ** 2) + 1) / 2));

export const unitLoad = ({ mesh }) => loadOf(mesh, filled(mesh.grid.n ** 2, 1));
export const fineSolution = (system, load = unitLoad(system), lift = undefined) =>
  solveIn(fineSubspace(system), system.stiffness, load, lift);
export const atCentre = ({ side }, u) => u[(side * side - 1) / 2];
