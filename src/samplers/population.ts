/** The state of all the ensembles on the engine, and how kernels address it. */
import {
  Random,
  buffer,
  checked,
  int,
  kernel,
  real,
  table,
  variable,
  view,
  when,
  type Bool,
  type Buffer,
  type Cell,
  type Int,
  type IntLike,
  type Kernel,
  type Matrix,
  type Real,
  type RealLike,
  type Store,
  type Vector,
} from "../kernel/index.ts";
import { Arena, locals, type Fields } from "../kernel/records.ts";
import type { Density, Target } from "../targets/target.ts";
import type { Narrator } from "./narration.ts";
import { Site, rowsOf, type Crowd, type Point, type Vectors } from "./site.ts";

/** How a walker's last move ended. Those above `accepted` are faults. */
export const OUTCOME = { rejected: 0, accepted: 1, nonFinite: 2, divergent: 3, collapsed: 4 } as const;
export type Counted = Exclude<keyof typeof OUTCOME, "rejected">;
/** What is kept for each walker beside its position. */
export const STATUS = { logDensity: 0, outcome: 1, evaluations: 2, logScore: 3 } as const;
export const STATUS_WIDTH = 4;

/** Up to this many values in an ensemble, one thread is quicker than a team. */
const SMALL_ENSEMBLE = 48;
/** Random numbers are keyed by ensemble plus this times the rung, so by neither's count. */
const RUNG_KEY = 2 ** 16;

export interface Shape {
  /** On all the rungs. Those of the first rung come first, and are the ones that are reported. */
  ensembles: number;
  walkers: number;
  /** Equal parts of an ensemble, which move in turn. */
  groups: number;
  /** The power to which each rung of parallel tempering raises the target. The first is 1. */
  ladder: number[];
  seed: number;
  /** How many ensembles of a larger run come before these. */
  skipped?: number;
  warmup: number;
  /** Which of these the sampler uses. Each walker's are cached. */
  gradients: boolean;
  residuals: boolean;
  /** Warm-up passes through the target's easier densities, if it has any. */
  annealed?: boolean;
  /** Each walker gets a team. */
  team: boolean;
}

/** How a move was settled. */
export interface Decision {
  logRatio: Real;
  /** The move passed if this was below the ratio. Zero where no test was made. */
  uniform: Real;
  /** One of the `OUTCOME`s. */
  outcome: Real;
  /** The log of what step tuning takes for the chance of acceptance. */
  logScore: Real;
}

export class Population {
  readonly dim: number;
  /** Independent ensembles, each with its own ladder. */
  readonly replicas: number;
  readonly lengths: Vectors<number>;
  readonly positions: Buffer;
  readonly status: Buffer;
  /** Each walker's gradient and residuals. */
  readonly cache: Buffer;
  /** For what a sampler carries from one iteration to the next. */
  readonly state = new Arena("sampler's state");
  /** For what it passes between the kernels of one iteration. */
  readonly work = new Arena("sampler's working memory");
  /** For the few numbers of each ensemble that the host reads, with their lengths. */
  readonly gauges = new Arena("gauges");
  published?: Record<string, number>;
  /** Where an iteration is many moves: how many for each walker, and how they ended. */
  moves?: { count: number; of(walker: Walker): Fields<Counted> };
  /** The stage of annealing that a row's walker is in. */
  readonly stageOf?: (row: Int) => Cell;
  /** The share of its usual acceptance rate at which a tuned step aims. */
  readonly caution: number = 1;
  private readonly companions: Population[] = [];

  constructor(
    readonly target: Target,
    readonly shape: Shape,
    readonly narrator?: Narrator,
  ) {
    const dim = (this.dim = target.names.length);
    const count = shape.ensembles * shape.walkers;
    this.replicas = shape.ensembles / shape.ladder.length;
    this.lengths = {
      x: dim,
      gradient: shape.gradients ? dim : 0,
      residuals: shape.residuals ? target.residuals!.count : 0,
    };
    this.positions = buffer("positions", count * dim);
    this.status = buffer("status", count * STATUS_WIDTH);
    this.cache = buffer("gradients and residuals", count * (this.lengths.gradient + this.lengths.residuals));
    if (shape.annealed && target.annealing) {
      const stages = this.state.records(count, { stage: 1 });
      this.stageOf = (row) => stages(row).stage.cell();
    }
  }

  /** The target, or the easier density that annealing has reached. */
  densityOf({ row }: Walker): Density {
    return this.stageOf ? this.target.annealing!.at(this.stageOf(row).get().toInt()) : this.target;
  }

  /** The same walkers, for a sampler that is to take something else for their target. */
  aimedAt(changes: Pick<Population, "densityOf" | "caution">): Population {
    return Object.assign(Object.create(this) as Population, changes);
  }

  /** Further walkers that a sampler keeps for itself. Those in the same place, with the same seed, draw the same numbers. */
  companion(changes: Partial<Shape>): Population {
    const { state, work } = this;
    const companion = Object.assign(new Population(this.target, { ...this.shape, ...changes }), {
      state,
      work,
    });
    this.companions.push(companion);
    return companion;
  }

  /** What a checkpoint must hold. Each block has an equal part for every ensemble, in their order. */
  get persistent(): Pick<Arena, "buffer" | "blocks">[] {
    const own = [this, ...this.companions]
      .flatMap(({ positions, status, cache }) => [positions, status, cache])
      .map((whole): Pick<Arena, "buffer" | "blocks"> => ({ buffer: whole, blocks: [[0, whole.length]] }));
    return [...own, this.state, this.gauges].filter((each) => each.buffer.length > 0);
  }

  /** A kernel over every walker, or over the group that its pass names. */
  perWalker(
    label: string,
    who: "all" | "group",
    body: (walker: Walker, pass: PassArguments) => void,
  ): Kernel {
    const size = this.shape.walkers / (who === "group" ? this.shape.groups : 1);
    return kernel({ label, items: this.shape.ensembles * size, team: this.shape.team }, (item, args) => {
      const pass = this.passArguments(args);
      const index = item.mod(size).add(who === "group" ? pass.group.mul(size) : 0);
      body(new Walker(this, item.div(size), index), pass);
    });
  }

  /** A kernel that gives each ensemble a team, or one for each of its `parts`. */
  perEnsemble(
    label: string,
    body: (ensemble: Int, pass: PassArguments, part: Int) => void,
    parts = 1,
  ): Kernel {
    const { ensembles, walkers } = this.shape;
    return kernel(
      { label, items: ensembles * parts, team: walkers * this.dim > SMALL_ENSEMBLE },
      (item, args) => body(item.div(parts), this.passArguments(args), item.mod(parts)),
    );
  }

  everyone(ensemble: Int): Group {
    return new Group(this, ensemble, int(0), this.shape.walkers);
  }

  /** The walkers that move in a pass. */
  moving(ensemble: Int, { group }: PassArguments): Group {
    const size = this.shape.walkers / this.shape.groups;
    return new Group(this, ensemble, group.mul(size), size);
  }

  /** The walkers that rest in a pass. `mover` is the one that picks partners from them. */
  resting(ensemble: Int, { group }: PassArguments, mover?: Walker): Group {
    const { walkers, groups } = this.shape;
    return new Group(
      this,
      ensemble,
      group
        .add(1)
        .mod(groups)
        .mul(walkers / groups),
      this.restingCount,
      mover,
    );
  }

  get restingCount(): number {
    return this.shape.walkers - this.shape.walkers / this.shape.groups;
  }

  /** Working memory for one point. */
  site(): Site {
    return new Site(locals(this.lengths), variable(real(0)));
  }

  /** A point for each walker that outlasts a kernel, with further fields. */
  trials<Field extends string>(lengths: Record<Field, number>) {
    const { ensembles, walkers } = this.shape;
    const records = this.work.records(ensembles * walkers, { ...this.lengths, value: 1, ...lengths });
    return ({ row }: Walker) => {
      const fields = records(row);
      return { ...fields, site: new Site(fields, fields.value.cell()) };
    };
  }

  publish<Field extends string>(lengths: Record<Field, number>) {
    this.published = lengths;
    return this.gauges.records(this.shape.ensembles, lengths);
  }

  /** Makes the tally take a walker's counts from here, and not from its one outcome. */
  countMoves(count: number): (walker: Walker) => Fields<Counted> {
    const records = this.work.records(this.shape.ensembles * this.shape.walkers, {
      accepted: 1,
      nonFinite: 1,
      divergent: 1,
      collapsed: 1,
    });
    this.moves = { count, of: ({ row }) => records(row) };
    return this.moves.of;
  }

  passArguments([low, high, group, stage]: Int[]): PassArguments {
    const warm = () => high.eq(0).and(low.ge(0)).and(low.lt(this.shape.warmup));
    return { iteration: [low, high], group, stage, warm };
  }
}

export interface PassArguments {
  iteration: readonly [Int, Int];
  group: Int;
  stage: Int;
  /** Whether the iteration is one of warm-up. */
  warm(): Bool;
}

export class Walker extends Site {
  /** Its row in the population's buffers. */
  readonly row: Int;
  readonly status: Store;

  constructor(
    private readonly population: Population,
    readonly ensemble: Int,
    readonly index: Int,
  ) {
    const { x, gradient, residuals } = population.lengths;
    const row = ensemble.mul(population.shape.walkers).add(index);
    const status = view(population.status).row(row, STATUS_WIDTH);
    const cache = view(population.cache).row(row, gradient + residuals);
    super(
      {
        x: view(population.positions).row(row, x),
        gradient: cache.slice(0, gradient),
        residuals: cache.slice(gradient, residuals),
      },
      status.cell(STATUS.logDensity),
    );
    this.row = row;
    this.status = status;
  }

  /** The power to which its rung raises the target. */
  get power(): Real {
    const { shape, replicas } = this.population;
    return shape.ladder.length === 1 ? real(1) : table(shape.ladder).at(this.ensemble.div(replicas));
  }

  get density(): Density {
    return this.population.densityOf(this);
  }

  /** Fills in what the walker's target says at `site.x`, and says whether it is defined there. */
  evaluate(site: Site): Bool {
    const [{ shape }, target] = [this.population, this.density];
    const { value, valid } = checked(() => {
      if (!shape.residuals) return target.logDensity(site.x, shape.gradients ? site.gradient : undefined);
      target.residuals!.write(site.x, site.residuals);
      return site.residuals.squaredNorm().mul(-0.5);
    });
    site.value.set(value);
    if (shape.ladder.length > 1) site.become(raised(site, this.power));
    return valid;
  }

  random({ iteration }: PassArguments, stream = 0): Random {
    const { shape, replicas } = this.population;
    const ensemble =
      shape.ladder.length === 1
        ? this.ensemble
        : this.ensemble.div(replicas).mul(RUNG_KEY).add(this.ensemble.mod(replicas));
    return new Random(
      { seed: shape.seed, ensemble: ensemble.add(shape.skipped ?? 0), walker: this.index, iteration },
      stream,
    );
  }

  tell(kind: Parameters<Narrator["tell"]>[1], x: Vector, ...numbers: RealLike[]): void {
    this.population.narrator?.tell(this.row, kind, x, numbers);
  }

  /** Ends a move: at `proposal` if that was accepted. */
  settle(proposal: Point, { logRatio, uniform, outcome, logScore }: Decision, evaluations: RealLike): void {
    this.tell("proposal", proposal.x, proposal.logDensity);
    this.tell("decision", this.x, this.logDensity, logRatio, uniform, outcome);
    when(outcome.eq(OUTCOME.accepted), () => this.become(proposal));
    this.status.set(STATUS.outcome, outcome);
    this.status.set(STATUS.evaluations, evaluations);
    this.status.set(STATUS.logScore, logScore);
  }
}

/** The point as it is under the target raised to a power. */
export function raised({ x, logDensity, gradient, residuals }: Point, power: Real): Point {
  return {
    x,
    logDensity: logDensity.mul(power),
    gradient: gradient.scale(power),
    residuals: residuals.scale(power.sqrt()),
  };
}

/** Consecutive walkers of one ensemble, counted round its end. */
export class Group implements Crowd<Walker> {
  constructor(
    private readonly population: Population,
    private readonly ensemble: Int,
    private readonly first: Int,
    readonly size: number,
    private readonly mover?: Walker,
  ) {}

  readonly at = (k: IntLike): Walker => {
    const { walkers, groups } = this.population.shape;
    const index = this.first.add(k);
    return new Walker(this.population, this.ensemble, groups > 2 ? index.mod(walkers) : index);
  };

  /** At most `count` of them, from member `start` on. */
  part(count: number, start: IntLike = 0): Group {
    return new Group(this.population, this.ensemble, this.first.add(start), Math.min(count, this.size));
  }

  /** Their positions, as rows. */
  points(): Matrix {
    return rowsOf(this, "x", this.population.dim);
  }

  /** `count` different walkers. One or two are drawn uniformly. */
  pickWalkers(count: number, random: Random): Walker[] {
    const indices = [random.index(this.size)];
    const widestGap = Math.floor((this.size - 1) / (count - 1));
    while (indices.length < count)
      indices.push(indices.at(-1)!.add(1).add(random.index(widestGap)).mod(this.size));
    const partners = indices.map(this.at);
    for (const partner of partners) this.mover?.tell("partner", partner.x);
    return partners;
  }

  pick(count: number, random: Random): Vector[] {
    return this.pickWalkers(count, random).map(({ x }) => x);
  }
}
