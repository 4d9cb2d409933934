/**
 * In warm-up, this module brings in walkers that are stuck where the target has no mass.
 *
 * A low density does not show that, since a wide mode or a funnel's mouth makes up for it in volume. So a walker at x
 * is drawn towards a leader y, to x′ = y + r(x − y), and is a stray only if rᵈπ(x′) > eᵐπ(x). The map's Jacobian is rᵈ,
 * so all the points that meet this condition hold under e⁻ᵐ of the mass, whatever the target. The rule is affine
 * invariant, and the ensemble keeps its rank.
 */
import { bool, loopWhile, real, variable, when, type Int } from "../../kernel/index.ts";
import type { SamplerContext } from "../core/context.ts";
import type { Pass } from "../core/sampler.ts";
import { STATUS } from "../core/status.ts";
import type { Traits } from "../core/traits.ts";
import type { Walker } from "../core/walker.ts";

/** This is m. */
const MARGIN = 12;
/**
 * Strays are sought between these shares of warm-up. Walkers first find their modes by themselves, and have time
 * afterwards to forget a rescue. Annealing reaches the target itself late, so there the search lasts longer.
 */
const WINDOW = { from: 0.1, to: 0.6, toIfAnnealed: 0.8 };
/** Checks are this share of warm-up apart, and at least this many iterations. */
const PERIOD = { share: 0.02, min: 3 };
/** A leader is the best of this many other walkers. */
const CANDIDATES = 4;
/** A walker that has gained this share of its lag since the last check may be on its way to a mode of its own. */
const PROGRESS = 0.125;
/** A stray lands within this many log units of its leader, with at most this share of its distance left. */
const LANDING = { lag: 2, distance: 0.25 };
/** Each contraction doubles (1 − r)/r. */
const MAX_CONTRACTIONS = 48;
/** This random stream is clear of the samplers' own, and of tempering's. */
const STREAM = 0x101;
const NO_LEADER = -1;

/** The test holds only for walkers that should follow the target, and resampling drops strays by itself. */
export const needsRescue = ({ guarantees, schedule }: Traits): boolean =>
  guarantees.exact && !guarantees.samplesPrior && !schedule.resamples;

/** Gives the iterations that end with a check. The first check only notes each walker's density. */
function scheduleOf({ shape, target, stageOf }: SamplerContext) {
  const { structure } = target;
  const period = Math.max(PERIOD.min, Math.round(PERIOD.share * shape.warmup));
  const first = Math.max(0, Math.ceil(WINDOW.from * shape.warmup) - period);
  const end = (stageOf ? WINDOW.toIfAnnealed : WINDOW.to) * shape.warmup;
  // Where the modes are known, a walker's place among them is the sampler's to settle.

  if (shape.walkers < 2 || structure.mixture || first + period >= end) return undefined;
  const checks = (t: number) => t >= first && t < end && (t - first) % period === 0;
  return { checks, rescues: (t: number) => t > first && checks(t) };
}

/** Gives the iterations at whose start a walker may stand where its sampler did not put it. */
export function afterPlacement(context: SamplerContext): (iteration: number) => boolean {
  const schedule = scheduleOf(context);
  return (t) => t === 0 || (schedule?.rescues(t - 1) ?? false);
}

/** Moves `walker` close to `leader` if the test shows it to be a stray. */
function contract(context: SamplerContext, walker: Walker, leader: Walker): void {
  const { dim } = context;
  const point = context.buffers.localPoint();
  const lag = leader.logDensity.sub(walker.logDensity);
  // In many dimensions volume falls so fast that the most telling contraction is a slight one.
  const odds = variable(real(Math.min(1, 2 / Math.sqrt(dim))));
  const stray = variable(bool(false));
  const landed = variable(bool(false));
  const seeking = variable(bool(true));
  loopWhile(
    MAX_CONTRACTIONS,
    () => seeking.get(),
    () => {
      const r = real(1).div(odds.get().add(1));
      point.x.assign(leader.x.add(walker.x.sub(leader.x).scale(r)));
      const defined = walker.evaluate(point).and(point.gradient.squaredNorm().isFinite());
      walker.status.increment(STATUS.evaluations, 1);
      const logJacobian = r.log().mul(dim);
      const gain = point.logDensity.sub(walker.logDensity);
      stray.update((known) => known.or(defined.and(gain.add(logJacobian).gt(MARGIN))));
      landed.set(
        defined.and(r.le(LANDING.distance)).and(point.logDensity.ge(leader.logDensity.sub(LANDING.lag))),
      );
      // Between two draws from a Gaussian, the log density is higher by up to d/4.
      const undecided = lag.add(logJacobian).gt(MARGIN - dim / 4);
      seeking.set(landed.get().not().and(stray.get().or(undecided)));
      odds.update((value) => value.mul(2));
    },
  );
  when(stray.get().and(landed.get()), () => walker.copyFrom(point));
}

/** Gives passes to run after the sampler's. They leave every walker but a stray exactly as it is. */
export function rescue(context: SamplerContext): Pass[] {
  const schedule = scheduleOf(context);
  if (!schedule) return [];
  const { dim, kernels } = context;
  const { ensembles, walkers } = context.shape;
  const earlier = context.buffers.state.records(ensembles * walkers, { logDensity: 1 });
  const choices = context.buffers.work.records(ensembles * walkers, { leader: 1 });
  const leaderOf = ({ row }: Walker) => choices(row).leader.cell();
  // Two draws from a Gaussian differ in log density by about √d. A smaller lag than this is not worth an evaluation.
  const minLag = MARGIN + 3 * Math.sqrt(dim);

  const choose = kernels.perWalker("choose leaders", "all", (walker, pass) => {
    const random = walker.random(pass, STREAM);
    const other = () =>
      walker.index
        .add(random.index(walkers - 1))
        .add(1)
        .mod(walkers);
    const densityAt = (index: Int) => kernels.walker(walker.ensemble, index).logDensity;
    const best = Array.from({ length: CANDIDATES }, other).reduce((a, b) =>
      densityAt(b).gt(densityAt(a)).select(b.toReal(), a.toReal()).toInt(),
    );
    const lag = densityAt(best).sub(walker.logDensity);
    const gain = walker.logDensity.sub(earlier(walker.row).logDensity.at(0));
    const suspect = lag.gt(minLag).and(gain.lt(lag.mul(PROGRESS)));
    leaderOf(walker).set(suspect.select(best.toReal(), NO_LEADER));
  });

  const move = kernels.perWalker("rescue", "all", (walker) => {
    const index = leaderOf(walker).get();
    const leader = kernels.walker(walker.ensemble, index.max(0).toInt());
    // A leader that is itself a suspect may be moving in this very dispatch.
    when(index.ge(0).and(leaderOf(leader).get().lt(0)), () => contract(context, walker, leader));
  });

  const note = kernels.perWalker("note densities", "all", (walker) =>
    earlier(walker.row).logDensity.set(0, walker.logDensity),
  );

  return [
    { kernel: choose, runs: schedule.rescues },
    { kernel: move, runs: schedule.rescues },
    { kernel: note, runs: schedule.checks },
  ];
}
