import { forEach, loop, variable, when } from "../lang/control.ts";
import { int, real, type Int, type IntLike, type Real } from "../lang/values.ts";
import { local, type Store } from "../lang/vectors.ts";

/** A scalar is real or complex. */
interface Scalar<T> {
  sub(other: T): T;
  mul(other: T): T;
  div(other: T): T;
  abs(): Real;
}

interface Cells<T> {
  at(i: IntLike): T;
  set(i: IntLike, value: T): void;
  row(i: IntLike, width: number): Cells<T>;
}

function swap<T>(cells: Cells<T>, i: Int, j: Int): void {
  const held = cells.at(i);
  cells.set(i, cells.at(j));
  cells.set(j, held);
}

/**
 * This is Gaussian elimination with partial pivoting, in place. A solve is one thread's work, so a workgroup can do
 * several at once.
 */
export class Lu<T extends Scalar<T>> {
  private readonly pivots: Store;

  /** `values` holds `n` rows of `width`. Only their first `n` columns are touched. */
  constructor(
    private readonly values: Cells<T>,
    private readonly n: number,
    private readonly width = n,
  ) {
    this.pivots = local(n);
  }

  factorise(): void {
    const { n, values, width } = this;
    loop(n, (j) => {
      const best = variable(j);
      const largest = variable(real(0));
      loop([j, n], (i) => {
        const size = this.row(i).at(j).abs();
        when(size.gt(largest.get()), () => {
          best.set(i);
          largest.set(size);
        });
      });
      const pivot = best.get();
      this.pivots.set(j, pivot.toReal());
      forEach(n, (c) => swap(values, j.mul(width).add(c), pivot.mul(width).add(c)));
      const source = this.row(j);
      forEach([j.add(1), n], (i) => {
        const target = this.row(i);
        const multiplier = target.at(j).div(source.at(j));
        target.set(j, multiplier);
        loop([j.add(1), n], (c) => target.set(c, target.at(c).sub(multiplier.mul(source.at(c)))));
      });
    });
  }

  /** Overwrites `x` with A⁻¹x. */
  solve(x: Cells<T>): void {
    const { n } = this;
    loop(n, (j) => swap(x, j, this.pivots.at(j).toInt()));
    loop(n, (j) => this.eliminate(x, j, [j.add(1), n], (i) => this.row(i).at(j)));
    this.backwards((j) => {
      x.set(j, x.at(j).div(this.row(j).at(j)));
      this.eliminate(x, j, [0, j], (i) => this.row(i).at(j));
    });
  }

  /** Overwrites `x` with A⁻ᵀx. */
  solveTransposed(x: Cells<T>): void {
    const { n } = this;
    loop(n, (j) => {
      x.set(j, x.at(j).div(this.row(j).at(j)));
      this.eliminate(x, j, [j.add(1), n], (i) => this.row(j).at(i));
    });
    this.backwards((j) => this.eliminate(x, j, [0, j], (i) => this.row(j).at(i)));
    this.backwards((j) => swap(x, j, this.pivots.at(j).toInt()));
  }

  private row(i: Int): Cells<T> {
    return this.values.row(i, this.width);
  }

  private backwards(body: (j: Int) => void): void {
    loop(this.n, (step) => body(int(this.n - 1).sub(step)));
  }

  private eliminate(x: Cells<T>, j: Int, others: [IntLike, IntLike], coefficient: (i: Int) => T): void {
    const known = x.at(j);
    loop(others, (i) => x.set(i, x.at(i).sub(coefficient(i).mul(known))));
  }
}
