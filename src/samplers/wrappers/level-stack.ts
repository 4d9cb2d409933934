/** These are the densities that a proposal is tested by in turn, and what each walker remembers of them. */
import {
  checked,
  Matrix,
  real,
  when,
  type Int,
  type Real,
  type Store,
  type Vector,
} from "../../kernel/index.ts";
import type { Level } from "../../targets/levels.ts";
import type { Density } from "../../targets/target.ts";
import type { Walker } from "../core/walker.ts";
import { blend, WALKERS_CONSULTED } from "../adapt/running-moments.ts";
import { span, type Pass } from "../core/sampler.ts";
import type { SamplerContext } from "../core/context.ts";
import { afterPlacement } from "./rescue.ts";

/** The noise that its likelihood assumes is `widen` times the data's. */
export type WidenedLevel = Level & { widen: number };

export const CORRECTIONS = ["offset", "offset-and-spread", "none"] as const;
export type Correction = (typeof CORRECTIONS)[number];

/** An iteration's weight in the fit grows as this power of its number, so that the start is forgotten. */
const FORGETTING = 4;

export const fineLevel = ({ target }: SamplerContext): Level => ({
  name: "fine",
  write: target.residuals!.write,
});

/** The widening falls by equal ratios, to none at the last level. */
export const narrowing = (levels: Level[], widen: number): WidenedLevel[] =>
  levels.map((level, l) => ({ ...level, widen: widen ** (1 - l / Math.max(1, levels.length - 1)) }));

export class LevelStack {
  /** These count one level's residuals, and those of them that are the data's. */
  readonly count: number;
  readonly readings: number;
  readonly top: number;
  private readonly anchors;
  private readonly errors;

  constructor(
    readonly context: SamplerContext,
    readonly levels: WidenedLevel[],
    private readonly correction: Correction = "none",
  ) {
    const { target, shape, dim } = context;
    const { state } = context.buffers;
    [this.count, this.readings, this.top] = [
      target.residuals!.count,
      target.structure.hierarchy!.data.values.length,
      levels.length - 1,
    ];
    this.anchors = state.records(shape.ensembles * shape.walkers, {
      x: dim,
      residuals: levels.length * this.count,
    });
    const width = correction === "none" ? 0 : this.top * this.count;
    this.errors = state.records(shape.ensembles, { mean: width, variance: width });
  }

  /** Gives the last point of a walker's that passed every test, with each level's plain residuals there. */
  anchorOf(walker: Walker): { x: Store; residuals: Store; at(level: number): Store } {
    const anchor = this.anchors(walker.row);
    return { ...anchor, at: (level) => anchor.residuals.row(level, this.count) };
  }

  /** Converts a level's plain residuals to those of its density, which allow for its error, and back. */
  weighing(
    level: number,
    ensemble: Int,
  ): Record<"apply" | "undo", (residuals: Vector) => Vector> & { spread(i: Int): Real } {
    const fitted = this.correction !== "none" && level < this.top;
    const { mean, variance } = this.errors(ensemble);
    const at = (moment: Store, i: Int) => (fitted ? moment.at(i.add(level * this.count)) : real(0));
    const spread = (i: Int) => {
      const own = i.lt(this.readings).select(this.levels[level].widen ** 2, 1);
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
      this.levels[level].write(x, out);
      out.assign(this.weighing(level, ensemble).apply(out));
    };
    return { residuals: { count: this.count, write } };
  }

  /** Makes what the walker itself has cached that of one level. */
  show(walker: Walker, level: number): void {
    walker.residuals.assign(this.weighing(level, walker.ensemble).apply(this.anchorOf(walker).at(level)));
    walker.value.set(walker.residuals.squaredNorm().mul(-0.5));
  }

  /** Anchors each walker where it was placed or rescued to. A level that cannot be solved there borrows the fine one's residuals. */
  get beginning(): Pass {
    const kernel = this.context.kernels.perWalker("anchor", "all", (walker, { iteration }) => {
      const anchor = this.anchorOf(walker);
      when(iteration[0].eq(0).or(walker.x.sub(anchor.x).squaredNorm().gt(0)), () => {
        anchor.x.assign(walker.x);
        this.levels.forEach(({ write }, level) => {
          const own = anchor.at(level);
          if (write === this.context.target.residuals!.write) return own.assign(walker.residuals);
          const { valid } = checked(() => (write(walker.x, own), own.squaredNorm()));
          when(valid.not(), () => own.assign(walker.residuals));
        });
      });
    });
    return { kernel, runs: afterPlacement(this.context) };
  }

  /** In warm-up, each level's error against the last is followed at the anchors (Cui et al. 2011). It costs no solve. */
  get fitting(): Pass[] {
    const { context, count, top } = this;
    if (this.correction === "none" || top === 0) return [];
    const kernel = context.kernels.perEnsemble("fit the error", (ensemble, { iteration }) => {
      const { size, at } = context.kernels.everyone(ensemble).part(WALKERS_CONSULTED);
      const gaps = new Matrix(size, top * count, (k, i) => {
        const anchor = this.anchorOf(at(k));
        return anchor.at(top).at(i.mod(count)).sub(anchor.residuals.at(i));
      });
      blend(this.errors(ensemble), gaps, real(FORGETTING).div(iteration[0].toReal().add(FORGETTING)));
    });
    return [{ kernel, runs: span(0, context.shape.warmup) }];
  }
}
