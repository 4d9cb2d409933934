/** One stage of adaptive tempering: how far the likelihood's power can rise, and who descends from whom. */
import { param } from "../../entries/params.ts";
import {
  singleThread,
  int,
  largest,
  loop,
  loopWhile,
  real,
  variable,
  type Bool,
  type Real,
  type Store,
  type Vector,
} from "../../kernel/index.ts";

/** This is the log likelihood of a particle whose solve failed. */
export const WEIGHTLESS = -1e30;
export const ESS_SHARE = param.real("Least ESS, as a share α", { min: 0.05, max: 0.99, default: 0.5 });
/** The rise is sought between e⁻³⁰ and all that is left, by halving its log's range this often. */
const MIN_LOG_RISE = -30;
const HALVINGS = 22;

export interface Stage {
  /** This is the new power, which at the end is exactly 1. */
  power: Real;
  ess: Real;
  /** This is its term of the log evidence. */
  logMeanWeight: Real;
}

/** Raises the power until the ESS has fallen to `share` of the particles, or all the way if this must be the `last` stage. */
export function nextStage(
  logs: Vector,
  power: Real,
  share: number,
  last: Bool,
  uniform: Real,
  ancestors: Store,
): Stage {
  const count = logs.length;
  const best = largest(count, (k) => logs.at(k));
  const gaps = logs.map((log) => log.sub(best)).stored();
  const weightsAt = (rise: Real) => gaps.map((gap) => gap.mul(rise).max(-40).exp());
  const essOf = (weights: Vector) => weights.sum().square().div(weights.squaredNorm());
  const wanted = logs.map((log) => log.gt(WEIGHTLESS).select(share, 0)).sum();

  const rest = real(1).sub(power);
  const ends = last.or(essOf(weightsAt(rest)).ge(wanted));
  const low = variable(real(MIN_LOG_RISE));
  const high = variable(rest.log());
  loopWhile(
    HALVINGS,
    () => ends.not(),
    () => {
      const middle = low.get().add(high.get()).mul(0.5);
      const enough = essOf(weightsAt(middle.exp())).ge(wanted);
      low.update((value) => enough.select(middle, value));
      high.update((value) => enough.select(value, middle));
    },
  );
  const next = ends.select(1, power.add(low.get().exp()).min(1));
  const weights = weightsAt(next.sub(power)).stored();
  const mean = weights.sum().div(count);

  // The resampling is systematic.
  singleThread(() => {
    const parent = variable(int(0));
    const reached = variable(weights.at(0));
    loop(count, (k) => {
      const mark = k.toReal().add(uniform).mul(mean);
      loopWhile(
        [parent.get().add(1), count],
        () => reached.get().lt(mark),
        (j) => {
          parent.set(j);
          reached.update((mass) => mass.add(weights.at(j)));
        },
      );
      ancestors.set(k, parent.get().toReal());
    });
  });
  return { power: next, ess: essOf(weights), logMeanWeight: mean.log().add(best.mul(next.sub(power))) };
}
