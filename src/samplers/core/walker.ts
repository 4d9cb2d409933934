/** This module describes how a kernel addresses one walker, or a group of them. */
import {
  checked,
  Random,
  real,
  table,
  view,
  when,
  type Bool,
  type Int,
  type IntLike,
  type Matrix,
  type Real,
  type RealLike,
  type Store,
  type Vector,
} from "../../kernel/index.ts";
import type { Density } from "../../targets/target.ts";
import type { MoveTracer } from "./move-tracer.ts";
import { PointBuffer, rowsOf, type Point, type PointSet } from "./point.ts";
import { EnsembleBuffers } from "./buffers.ts";
import { replicasOf, type Shape } from "./shape.ts";
import { OUTCOME, STATUS, STATUS_WIDTH, type Decision } from "./status.ts";

/** Random numbers are keyed by the ensemble plus this times the rung, so they depend on neither's count. */
const RUNG_KEY = 2 ** 16;

/** This holds what a kernel needs in order to address walkers and to evaluate their target. */
export interface WalkerSource {
  shape: Shape;
  buffers: EnsembleBuffers;
  densityOf(walker: Walker): Density;
  moveTracer?: MoveTracer;
}

export interface PassArguments {
  iteration: readonly [Int, Int];
  group: Int;
  stage: Int;
  /** Says whether the iteration is one of warm-up. */
  warm(): Bool;
}

export class Walker extends PointBuffer {
  /** This is the walker's row in the ensembles' buffers. */
  readonly row: Int;
  readonly status: Store;

  constructor(
    private readonly source: WalkerSource,
    readonly ensemble: Int,
    readonly index: Int,
  ) {
    const { x, gradient, residuals } = source.buffers.lengths;
    const row = ensemble.mul(source.shape.walkers).add(index);
    const status = view(source.buffers.status).row(row, STATUS_WIDTH);
    const cache = view(source.buffers.cache).row(row, gradient + residuals);
    super(
      {
        x: view(source.buffers.positions).row(row, x),
        gradient: cache.slice(0, gradient),
        residuals: cache.slice(gradient, residuals),
      },
      status.cell(STATUS.logDensity),
    );
    this.row = row;
    this.status = status;
  }

  /** Gives the power to which its rung raises the target. */
  get power(): Real {
    const { shape } = this.source;
    const replicas = replicasOf(shape);
    return shape.ladder.length === 1 ? real(1) : table(shape.ladder).at(this.ensemble.div(replicas));
  }

  get density(): Density {
    return this.source.densityOf(this);
  }

  /** Fills in what the walker's target says at `site.x`, and says whether it is defined there. */
  evaluate(point: PointBuffer): Bool {
    const { shape } = this.source;
    const target = this.density;
    const { value, valid } = checked(() => {
      if (!shape.residuals) return target.logDensity(point.x, shape.gradients ? point.gradient : undefined);
      target.residuals!.write(point.x, point.residuals);
      return point.residuals.squaredNorm().mul(-0.5);
    });
    point.value.set(value);
    if (shape.ladder.length > 1) point.copyFrom(raised(point, this.power));
    return valid;
  }

  random({ iteration }: PassArguments, stream = 0): Random {
    const { shape } = this.source;
    const replicas = replicasOf(shape);
    const ensemble =
      shape.ladder.length === 1
        ? this.ensemble
        : this.ensemble.div(replicas).mul(RUNG_KEY).add(this.ensemble.mod(replicas));
    return new Random(
      { seed: shape.seed, ensemble: ensemble.add(shape.skipped ?? 0), walker: this.index, iteration },
      stream,
    );
  }

  trace(kind: Parameters<MoveTracer["trace"]>[1], x: Vector, ...numbers: RealLike[]): void {
    this.source.moveTracer?.trace(this.row, kind, x, numbers);
  }

  /** Ends a move: at `proposal` if that was accepted. */
  commit(proposal: Point, { logRatio, uniform, outcome, logScore }: Decision, evaluations: RealLike): void {
    this.trace("proposal", proposal.x, proposal.logDensity);
    this.trace("decision", this.x, this.logDensity, logRatio, uniform, outcome);
    when(outcome.eq(OUTCOME.accepted), () => this.copyFrom(proposal));
    this.status.set(STATUS.outcome, outcome);
    this.status.set(STATUS.evaluations, evaluations);
    this.status.set(STATUS.logScore, logScore);
  }
}

/** Gives the point as it is under the target raised to a power. */
export function raised({ x, logDensity, gradient, residuals }: Point, power: Real): Point {
  return {
    x,
    logDensity: logDensity.mul(power),
    gradient: gradient.scale(power),
    residuals: residuals.scale(power.sqrt()),
  };
}

/** Consecutive walkers of one ensemble, counted round its end. */
export class Group implements PointSet<Walker> {
  constructor(
    private readonly source: WalkerSource,
    private readonly ensemble: Int,
    private readonly first: Int,
    readonly size: number,
    private readonly mover?: Walker,
  ) {}

  readonly at = (k: IntLike): Walker => {
    const { walkers, groups } = this.source.shape;
    const index = this.first.add(k);
    return new Walker(this.source, this.ensemble, groups > 2 ? index.mod(walkers) : index);
  };

  /** Gives at most `count` of them, from member `start` on. */
  part(count: number, start: IntLike = 0): Group {
    return new Group(this.source, this.ensemble, this.first.add(start), Math.min(count, this.size));
  }

  /** Gives their positions, as rows. */
  points(): Matrix {
    return rowsOf(this, "x", this.source.buffers.lengths.x);
  }

  /** Picks `count` different walkers. One or two are drawn uniformly. */
  pickWalkers(count: number, random: Random): Walker[] {
    const indices = [random.index(this.size)];
    const widestGap = Math.floor((this.size - 1) / (count - 1));
    while (indices.length < count)
      indices.push(indices.at(-1)!.add(1).add(random.index(widestGap)).mod(this.size));
    return this.traced(indices);
  }

  /** Picks `count` different walkers, so that every choice and every order is as likely as any other. */
  pickExchangeably(count: number, random: Random): Walker[] {
    const indices: Int[] = [];
    let ascending: Int[] = [];
    while (indices.length < count) {
      let index = random.index(this.size - indices.length);
      for (const taken of ascending) index = index.add(index.ge(taken).select(1, 0).toInt());
      indices.push(index);
      let largest = index;
      ascending = ascending.map((taken) => {
        const least = taken.min(largest);
        largest = taken.max(largest);
        return least;
      });
      ascending.push(largest);
    }
    return this.traced(indices);
  }

  private traced(indices: Int[]): Walker[] {
    const partners = indices.map(this.at);
    for (const partner of partners) this.mover?.trace("partner", partner.x);
    return partners;
  }

  pick(count: number, random: Random): Vector[] {
    return this.pickWalkers(count, random).map(({ x }) => x);
  }
}
