/** Preconditioned underdamped Langevin dynamics, by the splitting and the test of Matthews et al. (2018). */
import { param, type ValuesOf } from "../../entries/params.ts";
import {
  real,
  variable,
  type Kernel,
  type Real,
  type RealLike,
  type Store,
  type Vector,
} from "../../kernel/index.ts";
import { integrate, type Preconditioner } from "../hamiltonian/leapfrog.ts";
import { inTurn, type MoveArguments } from "../core/metropolis.ts";
import type { Walker } from "../core/walker.ts";
import { refreshment } from "../hamiltonian/refreshment.ts";
import { span, TEST, type Pass } from "../core/sampler.ts";
import { stepSize, testOf } from "../adapt/step-size.ts";
import type { SamplerContext } from "../core/context.ts";
import type { Traits } from "../core/traits.ts";

const FIRST_MOMENTUM_STREAM = 1;

export const DYNAMICS = {
  step: param.step("Step δt"),
  friction: param.real("Friction γ", { min: 1e-4, max: 1000, default: 1, log: true }),
  leapfrog: param.integer("Steps for each test", { min: 1, max: 1000, default: 5, log: true }),
  test: TEST,
};

export const GROUPS = param.integer("Groups", { min: 2, max: 16, default: 4 });
export const BLEND = param.real("Blend μ", { min: 0, max: 1e6, default: 10, log: true });

/** Gives the traits of a method that takes its matrix from at least `partners` walkers of the other groups. */
export const quasiNewton = (
  { test, groups }: { test: string; groups: number },
  partners: number,
  recommended: number,
): Traits => ({
  guarantees: { exact: test === "metropolis", affineInvariant: false },
  requirements: {
    needs: ["gradient"],
    minWalkers: groups * Math.ceil(partners / (groups - 1)),
    recommendedWalkers: groups * Math.ceil(recommended / (groups - 1)),
  },
  schedule: { interacting: true, groups, longMoves: true },
});

/** This is one walker's dynamics over one trajectory. */
export interface Flow {
  /** This is B at the candidate's position. */
  b: Preconditioner;
  /** Carries q and p through the middle of a step, where `refresh` belongs. Returns the log Jacobian. */
  drift(q: Store, p: Store, h: Real, refresh: () => void): RealLike;
  /** This is any further term of the log ratio, once the trajectory has ended. */
  correction?(): RealLike;
}

/** Where B is constant, the step is explicit: this is BAOAB. */
export const explicit = (b: Preconditioner): Flow => ({
  b,
  drift(q, p, h, refresh) {
    const before = p.stored();
    refresh();
    before.accumulate(p);
    q.accumulate(b.times(before).scale(h.mul(0.5)));
    return 0;
  },
});

export interface Dynamics {
  /** This is the length of the momentum. */
  size: number;
  /** This is about the largest singular value of B, on a target of unit scale. */
  speed: number;
  prepare?: Kernel;
  flow(args: MoveArguments): Flow;
}

/** Computes (|after|² − |before|²)/2, summed term by term for the sake of float32. */
const energyGained = (before: Vector, after: Vector) => after.sub(before).dot(after.add(before)).mul(0.5);

export function underdamped(
  context: SamplerContext,
  params: ValuesOf<typeof DYNAMICS>,
  dynamics: Dynamics,
): Pass[] {
  const { size, speed, prepare } = dynamics;
  const { ensembles, walkers } = context.shape;
  const step = stepSize(context, params.step, { initial: 0.3 / speed, acceptance: 0.85, cautious: true });
  const momenta = context.buffers.state.records(ensembles * walkers, { momentum: size });
  const momentumOf = ({ row }: Walker) => momenta(row).momentum;
  const begin = context.kernels.perWalker("first momentum", "all", (walker, pass) =>
    momentumOf(walker).assign(walker.random(pass, FIRST_MOMENTUM_STREAM).normals(size)),
  );

  const move = inTurn(context, {
    prepare,
    integrates: true,
    test: testOf(params.test === "metropolis", step),
    propose(args) {
      const { walker, candidate, random } = args;
      const h = step.of(walker.ensemble);
      const { keep, noise } = refreshment(h.mul(params.friction));
      const start = momentumOf(walker);
      const p = momentumOf(walker).stored();
      const correction = variable(real(0));
      const add = (term: RealLike) => correction.update((total) => total.add(term));
      candidate.startAt(walker);
      const flow = dynamics.flow(args);
      integrate(candidate, p, flow.b, h, params.leapfrog, (k) => {
        const refresh = () => {
          const fresh = random.at(k).normals(size);
          fresh.assign(p.scale(keep).add(fresh.scale(noise)));
          add(energyGained(p, fresh));
          p.assign(fresh);
        };
        add(flow.drift(candidate.x, p, h, refresh));
        return candidate.x;
      });
      add(flow.correction?.() ?? 0);
      // A rejected walker turns back.
      args.onDecision((accepted) => start.assign(start.map((old, i) => accepted.select(p.at(i), old.neg()))));
      return correction.get().sub(energyGained(start, p));
    },
  });
  return [{ kernel: begin, runs: span(0, 1) }, ...move, ...step.passes];
}
