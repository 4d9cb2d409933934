/** Splitting the ensemble, and accepting or rejecting: written once, for every move. */
import {
  bool,
  local,
  real,
  variable,
  type Bool,
  type Kernel,
  type Random,
  type Real,
  type RealLike,
  type Store,
  type Vector,
} from "../kernel/index.ts";
import { OUTCOME, type Decision, type Half, type Point, type Population, type Walker } from "./population.ts";
import type { Pass } from "./sampler.ts";

/** An energy error this large means that the integrator has broken down. */
export const DIVERGENCE = 1000;

/** The point being proposed. It is valid only if the target was defined at every place it has been. */
export class Candidate implements Point {
  readonly x: Store;
  readonly gradient: Store;
  readonly evaluations = variable(real(0));
  readonly valid = variable(bool(true));
  private readonly value = variable(real(0));

  constructor(
    private readonly population: Population,
    private readonly walker: Walker,
  ) {
    this.x = local(population.dim);
    this.gradient = local(population.dim);
  }

  get logDensity(): Real {
    return this.value.get();
  }

  /** Begins at a point whose density is already known. */
  startAt(point: Point): void {
    this.x.assign(point.x);
    this.gradient.assign(point.gradient);
    this.value.set(point.logDensity);
  }

  moveTo(x: Vector): void {
    this.x.assign(x);
    const { value, valid } = this.population.evaluate(this.x, this.gradient);
    this.value.set(value);
    this.walker.tell("visit", this.x, value);
    this.valid.set(this.valid.get().and(valid));
    this.evaluations.set(this.evaluations.get().add(1));
  }
}

export interface MoveContext {
  walker: Walker;
  candidate: Candidate;
  random: Random;
}

export interface Move<Context = MoveContext> {
  /** Places the candidate, and returns log q(y → x) − log q(x → y), or whatever stands for it. */
  propose(context: Context): RealLike;
  /** The proposal is a trajectory, so a huge energy error counts as a divergence. */
  integrates?: boolean;
}

/** The Metropolis test. */
export function decide(logRatio: Real, valid: Bool, uniform: Real, integrates = false): Decision {
  const refusal = integrates
    ? logRatio.lt(-DIVERGENCE).select(OUTCOME.divergent, OUTCOME.rejected)
    : OUTCOME.rejected;
  const outcome = uniform.log().lt(logRatio).select(OUTCOME.accepted, refusal);
  return { logRatio, uniform, outcome: valid.and(logRatio.isFinite()).select(outcome, OUTCOME.nonFinite) };
}

function update(population: Population, walker: Walker, random: Random, move: Move): void {
  const uniform = random.uniform();
  const candidate = new Candidate(population, walker);
  const logCorrection = move.propose({ walker, candidate, random });
  const logRatio = candidate.logDensity.sub(walker.logDensity).add(logCorrection);
  walker.settle(
    candidate,
    decide(logRatio, candidate.valid.get(), uniform, move.integrates),
    candidate.evaluations.get(),
  );
}

/** Every walker is a chain of its own, and all move in one dispatch. */
export function independently(population: Population, move: Move): Pass[] {
  return [
    {
      kernel: population.perWalker("move", "all", (walker, pass) =>
        update(population, walker, walker.random(pass), move),
      ),
    },
  ];
}

export type EnsembleMove = Move<MoveContext & { others: Half }> & {
  /** Runs before each half moves, to digest the other one. */
  prepare?: Kernel;
};

/** The first half moves given the second, then the second given the updated first. */
export function alternateHalves(population: Population, move: EnsembleMove): Pass[] {
  const kernel = population.perWalker("move", "half", (walker, pass) => {
    const others = population.half(walker.ensemble, pass.otherHalf, walker);
    update(population, walker, walker.random(pass), {
      ...move,
      propose: (context) => move.propose({ ...context, others }),
    });
  });
  const kernels = move.prepare ? [move.prepare, kernel] : [kernel];
  return [0, 1].flatMap((half) => kernels.map((each) => ({ kernel: each, half })));
}
