/** Splitting the ensemble, and accepting or rejecting, are written here once for every move. */
import {
  bool,
  real,
  variable,
  when,
  type Bool,
  type Kernel,
  type Random,
  type Real,
  type RealLike,
  type Vector,
} from "../../kernel/index.ts";
import { locals } from "../../kernel/lang/arena.ts";
import type { Group, PassArguments, Walker } from "./walker.ts";
import type { Pass } from "./sampler.ts";
import { PointBuffer, type Point } from "./point.ts";
import type { SamplerContext } from "./context.ts";
import { OUTCOME, type Decision } from "./status.ts";

/** An energy error this large means that the integrator has broken down. */
export const DIVERGENCE = 1000;

/** This is the point being proposed. */
export class Candidate extends PointBuffer {
  readonly evaluations = variable(real(0));
  /** `accepted`, until something on its way rules it out. */
  readonly status = variable(real(OUTCOME.accepted));

  constructor(
    context: SamplerContext,
    private readonly walker: Walker,
  ) {
    super(locals(context.buffers.lengths), variable(real(0)));
  }

  get valid(): Bool {
    return this.status.get().eq(OUTCOME.accepted);
  }

  /** Unless `condition` holds, the move will end in `outcome`. The first reason stands. */
  require(condition: Bool, outcome: RealLike): void {
    this.status.update((status) => condition.or(this.valid.not()).select(status, outcome));
  }

  /** Begins a path at a point whose density is already known. */
  startAt(point: Point): void {
    this.copyFrom(point);
    this.walker.trace("start", this.x);
  }

  /** Goes to `x`, and says whether the target is defined there. */
  probe(x: Vector): Bool {
    this.x.assign(x);
    const defined = this.walker.evaluate(this);
    this.walker.trace("visit", this.x);
    this.evaluations.update((count) => count.add(1));
    return defined;
  }

  moveTo(x: Vector): void {
    this.require(this.probe(x), OUTCOME.nonFinite);
  }

  /** Runs `body` if the ensemble's covariance had a factor. */
  unlessCollapsed(factored: Bool, body: () => void): void {
    this.require(factored, OUTCOME.collapsed);
    when(factored, body, () => this.copyFrom(this.walker));
  }
}

export interface MoveArguments {
  walker: Walker;
  candidate: Candidate;
  random: Random;
  pass: PassArguments;
  /** This is the draw that the test will use. */
  uniform: Real;
  /** Asks to see the decision, before the walker moves. */
  onDecision(decided: (accepted: Bool) => void): void;
  /** Gives step tuning the log of something else to steer by than the chance of acceptance. */
  score(logScore: Real): void;
}

export interface Rules {
  /** The proposal is a trajectory, so a huge energy error counts as a divergence. */
  integrates?: boolean;
  /** When the Metropolis test is made. Without it, only a move that has plainly blown up is refused. */
  test?: "always" | "in warm-up" | "never";
}

export interface Move<Arguments = MoveArguments> extends Rules {
  /** `propose` returns the log ratio itself, not just the correction to that of the densities. */
  ratio?: "whole";
  /** Places the candidate, and returns log q(y → x) − log q(x → y), or whatever stands for it. */
  propose(args: Arguments): RealLike;
}

/** This is the Metropolis test. `status` is the candidate's. */
export function decide(
  logRatio: Real,
  status: Real,
  uniform: Real,
  pass: PassArguments,
  rules: Rules,
): Decision {
  const { integrates, test = "always" } = rules;
  const tested = test === "in warm-up" ? pass.warm() : bool(test === "always");
  const refusal =
    integrates || test !== "always"
      ? logRatio.le(-DIVERGENCE).select(OUTCOME.divergent, OUTCOME.rejected)
      : OUTCOME.rejected;
  const verdict = tested.select(uniform.log(), -DIVERGENCE).lt(logRatio).select(OUTCOME.accepted, refusal);
  const valid = status.eq(OUTCOME.accepted);
  const finite = logRatio.isFinite();
  return {
    logRatio,
    uniform: tested.select(uniform, 0),
    outcome: valid.select(finite.select(verdict, OUTCOME.nonFinite), status),
    logScore: valid.and(finite).select(logRatio, -DIVERGENCE),
  };
}

function update(context: SamplerContext, walker: Walker, pass: PassArguments, move: Move): void {
  const [low, high] = pass.iteration;
  // No run is long enough to reach these bits of its count.
  const random = walker.random({ ...pass, iteration: [low, high.add(pass.stage.mul(2 ** 22))] });
  const uniform = random.uniform();
  const candidate = new Candidate(context, walker);
  const hooks: { decided?(accepted: Bool): void; logScore?: Real } = {};
  const logCorrection = move.propose({
    walker,
    candidate,
    random,
    pass,
    uniform,
    onDecision: (decided) => (hooks.decided = decided),
    score: (logScore) => (hooks.logScore = logScore),
  });
  const logRatio = (move.ratio ? real(0) : candidate.logDensity.sub(walker.logDensity)).add(logCorrection);
  const decision = decide(logRatio, candidate.status.get(), uniform, pass, move);
  if (hooks.logScore) decision.logScore = candidate.valid.select(hooks.logScore, decision.logScore);
  hooks.decided?.(decision.outcome.eq(OUTCOME.accepted));
  walker.commit(candidate, decision, candidate.evaluations.get());
}

/** Every walker is a chain of its own, and all move in one dispatch. */
export function independently(context: SamplerContext, move: Move): Pass[] {
  return [
    {
      kernel: context.kernels.perWalker("move", "all", (walker, pass) => update(context, walker, pass, move)),
      moves: true,
    },
  ];
}

export type EnsembleArguments = MoveArguments & { others: Group };

export type EnsembleMove = Move<EnsembleArguments> & {
  /** This runs before each group moves, to summarise the others. */
  prepare?: Kernel;
};

/** Gives the same passes for each group of the ensemble in turn. */
export const groupByGroup = ({ shape }: SamplerContext, passes: Pass[]): Pass[] =>
  Array.from({ length: shape.groups }, (_, group) => passes.map((pass) => ({ ...pass, group }))).flat();

/** Each group moves given the others as they then stand. Usually the groups are two halves. */
export function inTurn(context: SamplerContext, move: EnsembleMove): Pass[] {
  const kernel = context.kernels.perWalker("move", "group", (walker, pass) => {
    const others = context.kernels.resting(walker.ensemble, pass, walker);
    update(context, walker, pass, { ...move, propose: (args) => move.propose({ ...args, others }) });
  });
  return groupByGroup(context, [
    ...(move.prepare ? [{ kernel: move.prepare }] : []),
    { kernel, moves: true },
  ]);
}
