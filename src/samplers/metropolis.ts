/** Splitting the ensemble, and accepting or rejecting: written once, for every move. */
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
} from "../kernel/index.ts";
import { locals } from "../kernel/records.ts";
import {
  OUTCOME,
  type Decision,
  type Group,
  type PassArguments,
  type Population,
  type Walker,
} from "./population.ts";
import type { Pass } from "./sampler.ts";
import { Site, type Point } from "./site.ts";

/** An energy error this large means that the integrator has broken down. */
export const DIVERGENCE = 1000;

/** The point being proposed. */
export class Candidate extends Site {
  readonly evaluations = variable(real(0));
  /** `accepted`, until something on its way rules it out. */
  readonly fate = variable(real(OUTCOME.accepted));

  constructor(
    population: Population,
    private readonly walker: Walker,
  ) {
    super(locals(population.lengths), variable(real(0)));
  }

  get valid(): Bool {
    return this.fate.get().eq(OUTCOME.accepted);
  }

  /** Unless `condition` holds, the move will end in `outcome`. The first reason stands. */
  require(condition: Bool, outcome: RealLike): void {
    this.fate.update((fate) => condition.or(this.valid.not()).select(fate, outcome));
  }

  /** Begins a path at a point whose density is already known. */
  startAt(point: Point): void {
    this.become(point);
    this.walker.tell("start", this.x);
  }

  /** Goes to `x`, and says whether the target is defined there. */
  probe(x: Vector): Bool {
    this.x.assign(x);
    const defined = this.walker.evaluate(this);
    this.walker.tell("visit", this.x);
    this.evaluations.update((count) => count.add(1));
    return defined;
  }

  moveTo(x: Vector): void {
    this.require(this.probe(x), OUTCOME.nonFinite);
  }

  /** Runs `body` if the ensemble's covariance had a factor. */
  unlessCollapsed(factored: Bool, body: () => void): void {
    this.require(factored, OUTCOME.collapsed);
    when(factored, body, () => this.become(this.walker));
  }
}

export interface MoveContext {
  walker: Walker;
  candidate: Candidate;
  random: Random;
  pass: PassArguments;
  /** The draw that the test will use. */
  uniform: Real;
  /** Asks to see the decision, before the walker moves. */
  upon(decided: (accepted: Bool) => void): void;
  /** Gives step tuning the log of something else to steer by than the chance of acceptance. */
  score(logScore: Real): void;
}

export interface Rules {
  /** The proposal is a trajectory, so a huge energy error counts as a divergence. */
  integrates?: boolean;
  /** When the Metropolis test is made. Without it, only a move that has plainly blown up is refused. */
  test?: "always" | "in warm-up" | "never";
}

export interface Move<Context = MoveContext> extends Rules {
  /** `propose` returns the log ratio itself, not just the correction to that of the densities. */
  ratio?: "whole";
  /** Places the candidate, and returns log q(y → x) − log q(x → y), or whatever stands for it. */
  propose(context: Context): RealLike;
}

/** The Metropolis test. `fate` is the candidate's. */
export function decide(
  logRatio: Real,
  fate: Real,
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
  const [valid, finite] = [fate.eq(OUTCOME.accepted), logRatio.isFinite()];
  return {
    logRatio,
    uniform: tested.select(uniform, 0),
    outcome: valid.select(finite.select(verdict, OUTCOME.nonFinite), fate),
    logScore: valid.and(finite).select(logRatio, -DIVERGENCE),
  };
}

function update(population: Population, walker: Walker, pass: PassArguments, move: Move): void {
  const [low, high] = pass.iteration;
  // No run is long enough to reach these bits of its count.
  const random = walker.random({ ...pass, iteration: [low, high.add(pass.stage.mul(2 ** 22))] });
  const uniform = random.uniform();
  const candidate = new Candidate(population, walker);
  const wishes: { decided?(accepted: Bool): void; logScore?: Real } = {};
  const logCorrection = move.propose({
    walker,
    candidate,
    random,
    pass,
    uniform,
    upon: (decided) => (wishes.decided = decided),
    score: (logScore) => (wishes.logScore = logScore),
  });
  const logRatio = (move.ratio ? real(0) : candidate.logDensity.sub(walker.logDensity)).add(logCorrection);
  const decision = decide(logRatio, candidate.fate.get(), uniform, pass, move);
  if (wishes.logScore) decision.logScore = candidate.valid.select(wishes.logScore, decision.logScore);
  wishes.decided?.(decision.outcome.eq(OUTCOME.accepted));
  walker.settle(candidate, decision, candidate.evaluations.get());
}

/** Every walker is a chain of its own, and all move in one dispatch. */
export function independently(population: Population, move: Move): Pass[] {
  return [
    {
      kernel: population.perWalker("move", "all", (walker, pass) => update(population, walker, pass, move)),
      moves: true,
    },
  ];
}

export type EnsembleContext = MoveContext & { others: Group };

export type EnsembleMove = Move<EnsembleContext> & {
  /** Runs before each group moves, to digest the others. */
  prepare?: Kernel;
};

/** The same passes for each group of the ensemble in turn. */
export const groupByGroup = ({ shape }: Population, passes: Pass[]): Pass[] =>
  Array.from({ length: shape.groups }, (_, group) => passes.map((pass) => ({ ...pass, group }))).flat();

/** Each group moves given the others as they then stand. Usually the groups are two halves. */
export function inTurn(population: Population, move: EnsembleMove): Pass[] {
  const kernel = population.perWalker("move", "group", (walker, pass) => {
    const others = population.resting(walker.ensemble, pass, walker);
    update(population, walker, pass, { ...move, propose: (context) => move.propose({ ...context, others }) });
  });
  return groupByGroup(population, [
    ...(move.prepare ? [{ kernel: move.prepare }] : []),
    { kernel, moves: true },
  ]);
}
