import {
  requireThat,
  forEach,
  int,
  local,
  loop,
  type Int,
  type Store,
  type Vector,
} from "../../kernel/index.ts";

/** This is a symmetric positive-definite band matrix inside a kernel, factorised in place as LDLᵀ. */
export class BandMatrix {
  private readonly values: Store;

  constructor(
    readonly size: number,
    readonly halfBandwidth: number,
  ) {
    this.values = local(size * (halfBandwidth + 1));
  }

  /** Gives column `j` from the diagonal down. */
  column(j: Int): Store {
    return this.values.row(j, this.halfBandwidth + 1);
  }

  clear(): void {
    this.values.fill(0);
  }

  /** Makes the matrix diagonal. */
  setDiagonal(diagonal: Vector): void {
    this.clear();
    forEach(this.size, (j) => this.column(j).set(0, diagonal.at(j)));
  }

  /** Columns are left unscaled, as LD, which saves a workgroup one barrier for each. */
  factorise(): void {
    loop(this.size, (j) => {
      const column = this.column(j);
      const pivot = column.at(0);
      requireThat(() => pivot.gt(0));
      const end = this.below(j);
      forEach([1, end], (b) => {
        const multiplier = column.at(b).div(pivot);
        const target = this.column(j.add(b));
        const source = column.slice(b, this.halfBandwidth);
        loop(end.sub(b), (a) => target.set(a, target.at(a).sub(multiplier.mul(source.at(a)))));
      });
    });
  }

  /** Overwrites `x` with A⁻¹x. */
  solve(x: Store): void {
    const scaled = (j: Int) => x.at(j).div(this.column(j).at(0));
    loop(this.size, (j) => {
      const value = scaled(j).neg();
      forEach([1, this.below(j)], (a) => x.increment(j.add(a), value.mul(this.column(j).at(a))));
    });
    loop(this.size, (step) => {
      const j = int(this.size - 1).sub(step);
      const value = scaled(j).neg();
      forEach([1, j.min(this.halfBandwidth).add(1)], (a) =>
        x.increment(j.sub(a), value.mul(this.column(j.sub(a)).at(a))),
      );
    });
    forEach(this.size, (j) => x.set(j, scaled(j)));
  }

  /** Says how many entries column `j` has inside the matrix. */
  private below(j: Int): Int {
    return int(this.size)
      .sub(j)
      .min(this.halfBandwidth + 1);
  }
}
