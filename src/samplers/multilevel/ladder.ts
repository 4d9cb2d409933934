/** The densities that a proposal is tested by in turn, and what each walker remembers of them. */
import {
  Matrix,
  checked,
  real,
  when,
  type Int,
  type Real,
  type Store,
  type Vector,
} from "../../kernel/index.ts";
import type { Level } from "../../targets/levels.ts";
import type { Density } from "../../targets/target.ts";
import type { Population, Walker } from "../population.ts";
import { WALKERS_CONSULTED, blend } from "../running-moments.ts";
import { span, type Pass } from "../sampler.ts";

/** The noise that its likelihood assumes is `widen` times the data's. */
export type Rung = Level & { widen: number };

export const CORRECTIONS = ["offset", "offset-and-spread", "none"] as const;
export type Correction = (typeof CORRECTIONS)[number];

/** An iteration's weight in the fit grows as this power of its number, so that the start is forgotten. */
const FORGETTING = 4;

export const fineLevel = ({ target }: Population): Level => ({
  name: "fine",
  write: target.residuals!.write,
});

/** The widening falls by equal ratios, to none at the last level. */
export const narrowing = (levels: Level[], widen: number): Rung[] =>
  levels.map((level, l) => ({ ...level, widen: widen ** (1 - l / Math.max(1, levels.length - 1)) }));

export class Ladder {
  /** Of one level's residuals, and of those that are the data's. */
  readonly count: number;
  readonly readings: number;
  readonly top: number;
  private readonly anchors;
  private readonly errors;

  constructor(
    readonly population: Population,
    readonly rungs: Rung[],
    private readonly correction: Correction = "none",
  ) {
    const { target, shape, dim, state } = population;
    [this.count, this.readings, this.top] = [
      target.residuals!.count,
      target.hierarchy!.data.values.length,
      rungs.length - 1,
    ];
    this.anchors = state.records(shape.ensembles * shape.walkers, {
      x: dim,
      residuals: rungs.length * this.count,
    });
    const width = correction === "none" ? 0 : this.top * this.count;
    this.errors = state.records(shape.ensembles, { mean: width, variance: width });
  }

  /** The last point of a walker's that passed every test, with each level's plain residuals there. */
  anchorOf(walker: Walker): { x: Store; residuals: Store; at(level: number): Store } {
    const anchor = this.anchors(walker.row);
    return { ...anchor, at: (level) => anchor.residuals.row(level, this.count) };
  }

  /** From a level's plain residuals to those of its density, which allow for its error; and back. */
  weighing(
    level: number,
    ensemble: Int,
  ): Record<"apply" | "undo", (residuals: Vector) => Vector> & { spread(i: Int): Real } {
    const fitted = this.correction !== "none" && level < this.top;
    const { mean, variance } = this.errors(ensemble);
    const at = (moment: Store, i: Int) => (fitted ? moment.at(i.add(level * this.count)) : real(0));
    const spread = (i: Int) => {
      const own = i.lt(this.readings).select(this.rungs[level].widen ** 2, 1);
      return (this.correction === "offset-and-spread" ? own.add(at(variance, i)) : own).sqrt();
    };
    return {
      spread,
      apply: (residuals) => residuals.map((r, i) => r.add(at(mean, i)).div(spread(i))),
      undo: (residuals) => residuals.map((r, i) => r.mul(spread(i)).sub(at(mean, i))),
    };
  }

  densityOf(level: number, ensemble: Int): Pick<Density, "residuals"> {
    const write = (x: Vector, out: Store) => {
      this.rungs[level].write(x, out);
      out.assign(this.weighing(level, ensemble).apply(out));
    };
    return { residuals: { count: this.count, write } };
  }

  /** Makes what the walker itself has cached that of one level. */
  show(walker: Walker, level: number): void {
    walker.residuals.assign(this.weighing(level, walker.ensemble).apply(this.anchorOf(walker).at(level)));
    walker.value.set(walker.residuals.squaredNorm().mul(-0.5));
  }

  /** Anchors every walker where it stands. A level that cannot be solved there borrows the fine one's residuals. */
  get beginning(): Pass {
    const kernel = this.population.perWalker("anchor", "all", (walker) => {
      const anchor = this.anchorOf(walker);
      anchor.x.assign(walker.x);
      this.rungs.forEach(({ write }, level) => {
        const own = anchor.at(level);
        if (write === this.population.target.residuals!.write) return own.assign(walker.residuals);
        const { valid } = checked(() => (write(walker.x, own), own.squaredNorm()));
        when(valid.not(), () => own.assign(walker.residuals));
      });
    });
    return { kernel, runs: span(0, 1) };
  }

  /** In warm-up, each level's error against the last is followed at the anchors (Cui et al. 2011). It costs no solve. */
  get fitting(): Pass[] {
    const { population, count, top } = this;
    if (this.correction === "none" || top === 0) return [];
    const kernel = population.perEnsemble("fit the error", (ensemble, { iteration }) => {
      const { size, at } = population.everyone(ensemble).part(WALKERS_CONSULTED);
      const gaps = new Matrix(size, top * count, (k, i) => {
        const anchor = this.anchorOf(at(k));
        return anchor.at(top).at(i.mod(count)).sub(anchor.residuals.at(i));
      });
      blend(this.errors(ensemble), gaps, real(FORGETTING).div(iteration[0].toReal().add(FORGETTING)));
    });
    return [{ kernel, runs: span(0, population.shape.warmup) }];
  }
}
