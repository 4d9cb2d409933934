/** The state of all the ensembles on the engine, and how kernels address it. */
import {
  Matrix,
  Random,
  buffer,
  checked,
  int,
  kernel,
  view,
  when,
  type Bool,
  type Buffer,
  type Int,
  type IntLike,
  type Kernel,
  type Real,
  type RealLike,
  type Store,
  type Vector,
} from "../kernel/index.ts";
import type { Target } from "../targets/target.ts";
import type { Narrator } from "./narration.ts";

/** How a walker's last move ended. */
export const OUTCOME = { rejected: 0, accepted: 1, nonFinite: 2, divergent: 3 } as const;
/** What is kept for each walker beside its position. */
export const STATUS = { logDensity: 0, outcome: 1, evaluations: 2 } as const;
export const STATUS_WIDTH = 3;

export interface Shape {
  ensembles: number;
  walkers: number;
  seed: number;
  warmup: number;
  /** The sampler uses gradients, so each walker's is cached. */
  gradients: boolean;
  /** Each walker gets a team. */
  team: boolean;
}

/** A position with what the target says there. */
export interface Point {
  x: Vector;
  logDensity: Real;
  gradient: Vector;
}

/** A Metropolis test that has been made. */
export interface Decision {
  logRatio: Real;
  uniform: Real;
  /** One of the `OUTCOME`s. */
  outcome: Real;
}

export class Population {
  readonly dim: number;
  /** What a checkpoint must hold. */
  readonly persistent: Buffer[] = [];
  readonly positions: Buffer;
  readonly status: Buffer;
  readonly gradients?: Buffer;

  constructor(
    readonly target: Target,
    readonly shape: Shape,
    readonly narrator?: Narrator,
  ) {
    this.dim = target.names.length;
    const count = shape.ensembles * shape.walkers;
    this.positions = this.persist("positions", count * this.dim);
    this.status = this.persist("status", count * STATUS_WIDTH);
    if (shape.gradients) this.gradients = this.persist("gradients", count * this.dim);
  }

  /** A buffer that carries state from one iteration to the next. */
  persist(label: string, length: number): Buffer {
    this.persistent.push(buffer(label, length));
    return this.persistent.at(-1)!;
  }

  /** A kernel over every walker, or over the half that its pass names. */
  perWalker(label: string, who: "all" | "half", body: (walker: Walker, pass: PassArguments) => void): Kernel {
    const size = this.shape.walkers / (who === "half" ? 2 : 1);
    return kernel({ label, items: this.shape.ensembles * size, team: this.shape.team }, (item, args) => {
      const pass = passArguments(args);
      const index = item.mod(size).add(who === "half" ? pass.half.mul(size) : 0);
      body(new Walker(this, item.div(size), index), pass);
    });
  }

  /** A kernel that gives each ensemble a team. */
  perEnsemble(label: string, body: (ensemble: Int, pass: PassArguments) => void): Kernel {
    return kernel({ label, items: this.shape.ensembles, team: true }, (item, args) =>
      body(item, passArguments(args)),
    );
  }

  /** `mover` is the walker that picks partners from it. */
  half(ensemble: Int, which: IntLike, mover?: Walker): Half {
    return new Half(this, ensemble, int(which), mover);
  }

  /** Evaluates the target, with its gradient if the sampler uses them. */
  evaluate(x: Vector, gradient: Store): { value: Real; valid: Bool } {
    return checked(() => this.target.logDensity(x, this.shape.gradients ? gradient : undefined));
  }
}

export interface PassArguments {
  iteration: readonly [Int, Int];
  half: Int;
  otherHalf: Int;
  stage: Int;
}

function passArguments([low, high, half, stage]: Int[]): PassArguments {
  return { iteration: [low, high], half, otherHalf: int(1).sub(half), stage };
}

export class Walker {
  /** Its row in the population's buffers. */
  readonly row: Int;
  readonly x: Store;
  readonly status: Store;

  constructor(
    private readonly population: Population,
    readonly ensemble: Int,
    readonly index: Int,
  ) {
    this.row = ensemble.mul(population.shape.walkers).add(index);
    this.x = view(population.positions).row(this.row, population.dim);
    this.status = view(population.status).row(this.row, STATUS_WIDTH);
  }

  get logDensity(): Real {
    return this.status.at(STATUS.logDensity);
  }

  get gradient(): Store {
    const { gradients, dim } = this.population;
    if (!gradients) throw new Error("A sampler that uses gradients must list gradient among its needs.");
    return view(gradients).row(this.row, dim);
  }

  random({ iteration }: PassArguments, stream = 0): Random {
    return new Random(
      { seed: this.population.shape.seed, ensemble: this.ensemble, walker: this.index, iteration },
      stream,
    );
  }

  tell(kind: Parameters<Narrator["tell"]>[1], x: Vector, ...numbers: RealLike[]): void {
    this.population.narrator?.tell(this.row, kind, x, numbers);
  }

  /** Ends a move: at `proposal` if that was accepted. */
  settle(proposal: Point, { logRatio, uniform, outcome }: Decision, evaluations: RealLike): void {
    this.tell("decision", this.x, this.logDensity, logRatio, uniform, outcome);
    when(outcome.eq(OUTCOME.accepted), () => {
      this.x.assign(proposal.x);
      this.status.set(STATUS.logDensity, proposal.logDensity);
      if (this.population.gradients) this.gradient.assign(proposal.gradient);
    });
    this.report(outcome, evaluations);
  }

  report(outcome: RealLike, evaluations: RealLike): void {
    this.status.set(STATUS.outcome, outcome);
    this.status.set(STATUS.evaluations, evaluations);
  }
}

/** One half of an ensemble. */
export class Half {
  readonly size: number;
  private readonly first: Int;

  constructor(
    private readonly population: Population,
    private readonly ensemble: Int,
    which: Int,
    private readonly mover?: Walker,
  ) {
    this.size = population.shape.walkers / 2;
    this.first = which.mul(this.size);
  }

  walker(k: IntLike): Walker {
    return new Walker(this.population, this.ensemble, this.first.add(k));
  }

  /** The positions of the first `count` walkers, as rows. */
  points(count = this.size): Matrix {
    return new Matrix(count, this.population.dim, (k, i) => this.walker(k).x.at(i));
  }

  /** The positions of `count` different walkers. One or two are drawn uniformly. */
  pick(count: number, random: Random): Vector[] {
    const indices = [random.index(this.size)];
    const widestGap = Math.floor((this.size - 1) / (count - 1));
    while (indices.length < count)
      indices.push(indices.at(-1)!.add(1).add(random.index(widestGap)).mod(this.size));
    const partners = indices.map((k) => this.walker(k).x);
    for (const partner of partners) this.mover?.tell("partner", partner);
    return partners;
  }
}
