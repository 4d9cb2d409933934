/**
 * This module tunes a Hamiltonian step by dual averaging (Hoffman and Gelman 2014). At first each chain tunes its own,
 * so one that starts on a steep slope can leave it, and costs the others nothing. Later the ensemble tunes one step.
 */
import {
  bool,
  forEach,
  loopWhile,
  real,
  variable,
  type Bool,
  type Int,
  type Real,
} from "../../kernel/index.ts";
import type { Fields } from "../../kernel/lang/arena.ts";
import type { SamplerContext } from "../core/context.ts";
import { span, type Pass } from "../core/sampler.ts";
import { STATUS } from "../core/status.ts";
import type { Walker } from "../core/walker.ts";
import type { Preconditioner } from "../hamiltonian/leapfrog.ts";
import { bulkOf } from "./bulk.ts";
import { WALKERS_CONSULTED } from "./running-moments.ts";

/**
 * The paper's γ follows a chain quickly on its way in. But it keeps the step swinging, so that the average is accepted
 * far more often than was asked, and the shared step takes a calmer one.
 */
const GAMMA = { own: 0.05, shared: 0.2 };
/** These are the paper's t₀, and the power κ by which old steps are forgotten. */
const T0 = 10;
const KAPPA = 0.75;
/** The search ends where the chance of accepting a single leapfrog step crosses this. */
const SEARCH = { acceptance: 0.8, tries: 50, stream: 1 };
const LOG_RANGE = 60;

const LENGTHS = { logStep: 1, logAverage: 1, mu: 1, shortfall: 1, count: 1 };
type Averager = Fields<keyof typeof LENGTHS>;

const bounded = (logStep: Real) => logStep.max(-LOG_RANGE).min(LOG_RANGE);
const acceptanceOf = ({ status }: Walker) => status.at(STATUS.logScore).min(0).max(-LOG_RANGE).exp();

function restart(state: Averager, logStep: Real): void {
  state.logStep.set(0, logStep);
  state.mu.set(0, logStep);
  state.shortfall.set(0, 0);
  state.count.set(0, 0);
}

/** `miss` is the acceptance aimed at, less that seen. The `last` update leaves the average as the step. */
function advance(state: Averager, miss: Real, gamma: number, last: Bool): void {
  const towards = (old: Real, value: Real, share: Real) => old.add(value.sub(old).mul(share));
  const t = state.count.at(0).add(1);
  const shortfall = towards(state.shortfall.at(0), miss, real(1).div(t.add(T0)));
  const next = bounded(state.mu.at(0).sub(shortfall.mul(t.sqrt()).div(gamma)));
  const average = towards(state.logAverage.at(0), next, t.log().mul(-KAPPA).exp());
  state.count.set(0, t);
  state.shortfall.set(0, shortfall);
  state.logAverage.set(0, average);
  state.logStep.set(0, last.select(average, next));
}

export interface ChainStep {
  of(walker: Walker): Real;
  /** These must run before the move, and after it. */
  before: Pass[];
  after: Pass[];
}

/** Tuning begins at iteration 0, and again at each of the `restarts`. From `sharedFrom`, which is one of those, the step is shared. */
export function dualAveraging(
  context: SamplerContext,
  acceptance: number,
  metricOf: (ensemble: Int) => Preconditioner,
  restarts: number[],
  sharedFrom = context.shape.warmup,
): ChainStep {
  const { kernels, buffers } = context;
  const { ensembles, walkers, warmup } = context.shape;
  const chains = buffers.state.records(ensembles * walkers, { ...LENGTHS, searchCost: 1 });
  const shared = buffers.state.records(ensembles, LENGTHS);

  // The step is doubled or halved until it is about right.
  const search = kernels.perWalker("find a step", "all", (walker, pass) => {
    const own = chains(walker.row);
    const b = metricOf(walker.ensemble);
    const point = buffers.localPoint();
    const momentum = walker.random(pass, SEARCH.stream).normals(b.size);
    const logStep = variable(own.logStep.at(0));
    const direction = variable(real(0));
    const seeking = variable(bool(true));
    loopWhile(
      SEARCH.tries,
      () => seeking.get(),
      () => {
        const h = logStep.get().exp();
        const p = momentum.add(b.transposeTimes(walker.gradient).scale(h.mul(0.5))).stored();
        point.x.assign(walker.x.add(b.times(p).scale(h)));
        const defined = walker.evaluate(point);
        own.searchCost.increment(0, 1);
        p.accumulate(b.transposeTimes(point.gradient).scale(h.mul(0.5)));
        const logRatio = point.logDensity
          .sub(walker.logDensity)
          .add(momentum.sub(p).dot(momentum.add(p)).mul(0.5));
        const wanted = defined
          .and(logRatio.isFinite())
          .and(logRatio.gt(Math.log(SEARCH.acceptance)))
          .select(1, -1);
        seeking.set(wanted.mul(direction.get()).ge(0));
        direction.set(wanted);
        // Of the two steps round the crossing, the shorter is kept.
        logStep.update((value) => value.add(seeking.get().select(wanted, wanted.min(0)).mul(Math.LN2)));
      },
    );
    restart(own, bounded(logStep.get()));
  });

  // The move overwrites the walker's count of evaluations, so the search's are added after it.
  const count = kernels.perWalker("count the search", "all", ({ row, status }) => {
    status.increment(STATUS.evaluations, chains(row).searchCost.at(0));
    chains(row).searchCost.set(0, 0);
  });

  const tuneOwn = kernels.perWalker("tune each step", "all", (walker, { iteration: [t] }) =>
    advance(chains(walker.row), real(acceptance).sub(acceptanceOf(walker)), GAMMA.own, t.eq(sharedFrom - 1)),
  );

  /** Makes a kernel that updates the shared step from the mean of `term` over the bulk, and hands it to every chain. */
  const pooling = (
    label: string,
    term: (walker: Walker) => Real,
    update: (state: Averager, mean: Real, t: Int) => void,
  ) =>
    kernels.perEnsemble(label, (ensemble, { iteration: [t] }) => {
      const everyone = kernels.everyone(ensemble);
      const mean = bulkOf(context, everyone.part(WALKERS_CONSULTED)).mean((k) => term(everyone.at(k)));
      update(shared(ensemble), mean, t);
      const logStep = shared(ensemble).logStep.at(0);
      forEach(walkers, (k) => chains(everyone.at(k).row).logStep.set(0, logStep));
    });
  const pool = pooling("pool the steps", ({ row }) => chains(row).logStep.at(0), restart);
  const tuneShared = pooling("tune", acceptanceOf, (state, mean, t) =>
    advance(state, real(acceptance).sub(mean), GAMMA.shared, t.eq(warmup - 1)),
  );

  const searching = (t: number) => t === 0 || restarts.includes(t);
  return {
    of: ({ row }) => chains(row).logStep.at(0).exp(),
    before: [
      { kernel: search, runs: searching },
      { kernel: pool, runs: (t) => t >= sharedFrom && restarts.includes(t) },
    ],
    after: [
      { kernel: count, runs: searching },
      { kernel: tuneOwn, runs: span(0, sharedFrom) },
      { kernel: tuneShared, runs: span(sharedFrom, warmup) },
    ],
  };
}
