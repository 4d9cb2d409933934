import { EigenvalueDecomposition, Matrix } from "ml-matrix";
import { matrix, table, type Store, type Vector } from "../../kernel/index.ts";
import { linspace, tabulate, total } from "../../numerics/arrays.ts";
import { besselK } from "../../numerics/bessel.ts";
import { reportSetUp } from "../../numerics/progress.ts";

/** Below this, an eigenvalue is round-off. */
const MIN_VARIANCE = 1e-15;

/** Gives the correlation at each of some distances, given in correlation lengths. */
function correlations(distances: Float64Array, smoothness: number): Float64Array {
  const unscaled = (x: number) => x ** smoothness * besselK(smoothness, x);
  return distances.map((d) => (d === 0 ? 1 : unscaled(Math.sqrt(2 * smoothness) * d) / unscaled(1e-7)));
}

/** This is the Karhunen–Loève expansion of a Matérn process of unit variance on [0, 1], at the nodes of an even grid. */
export class MaternProcess {
  readonly dim: number;

  /** `cells` must be even. */
  static of(
    dim: number,
    cells: number,
    { smoothness, length }: { smoothness: number; length: number },
  ): MaternProcess {
    const times = linspace(0, 1, cells + 1);
    const kernel = correlations(
      times.map((t) => t / length),
      smoothness,
    );
    // Each mode is even or odd about the middle, which quarters the work.
    const half = cells / 2;
    const rootWeight = (n: number) => Math.sqrt((n === 0 || n === half ? 0.5 : 1) / cells);
    const modes = [1, -1].flatMap((parity, done) => {
      reportSetUp("Finding the prior's modes", done / 2);
      const folded = Array.from({ length: half + 1 }, (_, m) =>
        tabulate(
          half + 1,
          (n) => rootWeight(m) * rootWeight(n) * (kernel[Math.abs(m - n)] + parity * kernel[cells - m - n]),
        ),
      );
      const { realEigenvalues, eigenvectorMatrix } = new EigenvalueDecomposition(new Matrix(folded), {
        assumeSymmetric: true,
      });
      return realEigenvalues.map((variance, j) => {
        const value = (n: number) => eigenvectorMatrix.get(n, j) / (Math.SQRT2 * rootWeight(n));
        const sign = value(0) < 0 ? -1 : 1;
        return { variance, at: (n: number) => sign * (n <= half ? value(n) : parity * value(cells - n)) };
      });
    });
    modes.sort((a, b) => b.variance - a.variance);
    const variances = tabulate(dim, (j) => Math.max(MIN_VARIANCE, modes[j].variance));
    const basis = tabulate((cells + 1) * dim, (flat) => {
      const { variance, at } = modes[flat % dim];
      return variance > MIN_VARIANCE ? Math.sqrt(variance) * at(Math.floor(flat / dim)) : 0;
    });
    return new MaternProcess(times, variances, basis);
  }

  private constructor(
    readonly times: Float64Array,
    /** These are the eigenvalues, largest first. */
    readonly variances: Float64Array,
    /** The scaled modes: entry n · dim + j is √αⱼ eⱼ(tₙ). */
    readonly basis: Float64Array,
  ) {
    this.dim = variances.length;
  }

  truncated(dim: number): MaternProcess {
    const basis = tabulate(
      this.times.length * dim,
      (flat) => this.basis[Math.floor(flat / dim) * this.dim + (flat % dim)],
    );
    return new MaternProcess(this.times, this.variances.slice(0, dim), basis);
  }

  readonly path = (z: ArrayLike<number>) =>
    tabulate(this.times.length, (n) => total(this.dim, (j) => this.basis[n * this.dim + j] * z[j]));

  expand(z: Vector): Store {
    return matrix(table(this.basis), this.dim).times(z).stored();
  }

  /** Adds to `gradient` the derivative with respect to z, given that with respect to the path. */
  pullBack(sensitivity: Vector, gradient: Store): void {
    gradient.accumulate(matrix(table(this.basis), this.dim).transposed().times(sensitivity));
  }
}
