import { forEach, int, local, loop, type Int, type Store } from "../../kernel/index.ts";

/** This is a band matrix inside a kernel that is not symmetric, but near enough to dominant to need no pivoting. */
export class BandLu {
  private readonly values: Store;

  constructor(
    private readonly size: number,
    private readonly reach: number,
  ) {
    this.values = local(size * (2 * reach + 1));
    this.values.fill(0);
  }

  /** Gives row `i`, indexed by column. */
  row(i: Int): Store {
    return this.values.slice(i.mul(2 * this.reach).add(this.reach), this.size);
  }

  factorise(): void {
    loop(this.size, (j) => {
      const source = this.row(j);
      const rest = this.after(j);
      forEach(rest, (i) => {
        const target = this.row(i);
        const multiplier = target.at(j).div(source.at(j));
        target.set(j, multiplier);
        loop(rest, (c) => target.set(c, target.at(c).sub(multiplier.mul(source.at(c)))));
      });
    });
  }

  /** Overwrites `x` with A⁻¹x. */
  solve(x: Store): void {
    loop(this.size, (j) => {
      const known = x.at(j).neg();
      forEach(this.after(j), (i) => x.increment(i, known.mul(this.row(i).at(j))));
    });
    loop(this.size, (step) => {
      const j = int(this.size - 1).sub(step);
      const known = x.at(j).div(this.row(j).at(j));
      x.set(j, known);
      forEach([j.sub(this.reach).max(0), j], (i) => x.increment(i, known.mul(this.row(i).at(j)).neg()));
    });
  }

  private after(j: Int): [Int, Int] {
    return [j.add(1), j.add(this.reach + 1).min(this.size)];
  }
}
