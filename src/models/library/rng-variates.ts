/** This module holds the exact algorithms from which every `_rng` function is made. */
import {
  int,
  loop,
  loopWhile,
  real,
  variable,
  when,
  type Bool,
  type Int,
  type Random,
  type Real,
} from "../../kernel/index.ts";
import type { Loop } from "../../kernel/lang/ir.ts";
import { tracer } from "../../kernel/lang/tracer.ts";
import { nextRandom } from "./rng-stream.ts";
import { LOG_ROOT_TWO_PI, logGamma } from "./special.ts";

/** Every proposal below is accepted at least half the time, so this many fail less often than once in 10^12. */
const MAX_TRIES = 40;
/** The slowest of the walkers that move together needs about this many. */
const LIKELY_TRIES = 3;
/** Counts with a smaller mean than this are drawn by inversion, which then ends within `MAX_COUNT` terms. */
const SMALL_MEAN = 10;
const MAX_COUNT = 48;
/** No uniform lies this close to 1, so only rounding could carry an inversion to a term that is smaller. */
const NEGLIGIBLE = 2 ** -27;

/** A second word refines the lower half, so that its logarithm reaches far into a tail. It is never 0 or 1. */
export function uniform(random = nextRandom()): Real {
  const coarse = random.uniform();
  const shift = random.uniform().sub(0.5);
  return coarse.lt(0.5).select(coarse.add(shift.mul(2 ** -23)), coarse);
}

export const normal = () => nextRandom().normal();
export const exponential = (random?: Random) => uniform(random).log().neg();

/** Gives the result of `size`, with either sign. */
export function symmetric(size: (u: Real) => Real): Real {
  const random = nextRandom();
  return size(uniform(random)).mul(random.sign());
}

export const logistic = () => symmetric((u) => real(2).sub(u).div(u).log());

export function cauchy(random = nextRandom()): Real {
  const angle = uniform(random).mul(Math.PI / 2);
  // A GPU's sine has only an absolute accuracy, which small angles cannot afford.
  const square = angle.square();
  const series = angle.mul(square.mul(square.div(120).sub(1 / 6)).add(1));
  return angle.cos().div(angle.lt(0.01).select(series, angle.sin())).mul(random.sign());
}

function byRejection(propose: (random: Random) => [candidate: Real, accepted: Bool]): Real {
  const result = variable(real(0));
  const found = variable(real(0));
  loopWhile(
    MAX_TRIES,
    () => found.get().eq(0),
    () => {
      const [candidate, accepted] = propose(nextRandom());
      result.set(candidate);
      found.set(accepted.select(1, 0));
    },
  );
  (tracer().block.at(-1) as Loop).likelyTrips = LIKELY_TRIES;
  return result.get();
}

function either(condition: Bool, yes: () => Real, no: () => Real): Real {
  const result = variable(real(0));
  when(
    condition,
    () => result.set(yes()),
    () => result.set(no()),
  );
  return result.get();
}

/** Gives the log of a gamma variate of rate 1 (Marsaglia and Tsang 2000). With a small shape, the variate itself underflows. */
export function logOfGamma(shape: Real): Real {
  const small = shape.lt(1);
  const d = small.select(shape.add(1), shape).sub(1 / 3);
  const c = real(1).div(d.mul(9).sqrt());
  const logCube = byRejection((random) => {
    const z = random.normal();
    const inside = z.mul(c).gt(-1);
    const t = inside.select(z.mul(c), 0);
    const log = t.log1p().mul(3);
    // This is 1 − v + log v for v = (1 + t)³, without the ones that cancel.
    const deficit = log.sub(t.mul(t.mul(t.add(3)).add(3)));
    return [
      log,
      inside.and(
        uniform(random)
          .log()
          .lt(z.square().mul(0.5).add(d.mul(deficit))),
      ),
    ];
  });
  const boost = either(
    small,
    () => exponential().div(shape),
    () => real(0),
  );
  return d.log().add(logCube).sub(boost);
}

export const gamma = (shape: Real) => logOfGamma(shape).exp();
export const chiSquare = (nu: Real) => gamma(nu.mul(0.5)).mul(2);
export const logitOfBeta = (a: Real, b: Real) => logOfGamma(a).sub(logOfGamma(b));

/** Gives the factor that turns a normal variate into one of Student's t. */
export function studentScale(nu: Real): Real {
  const half = nu.mul(0.5);
  return half.log().sub(logOfGamma(half)).mul(0.5).exp();
}

/** Stirling's series lets the large terms cancel before they are rounded, which float32 needs. */
function logPoissonMass(k: Real, rate: Real): Real {
  const z = k.add(1);
  const near = z.min(SMALL_MEAN);
  const r = real(1).div(z);
  const remainder = z.lt(SMALL_MEAN).select(
    logGamma(near).sub(near.sub(0.5).mul(near.log()).sub(near)),
    r
      .square()
      .div(1260)
      .sub(1 / 360)
      .mul(r.square())
      .add(1 / 12)
      .mul(r)
      .add(LOG_ROOT_TWO_PI),
  );
  const excess = rate.sub(z);
  return k.mul(excess.div(z).log1p()).sub(excess).sub(z.log().mul(0.5)).sub(remainder);
}

/** Searches upwards from 0, whose mass is `first`. The mass of k + 1 is `ratio(k)` times that of k. */
function byInversion(first: Real, ratio: (k: Real) => Real): Real {
  const rest = variable(uniform());
  const mass = variable(first);
  const count = variable(real(0));
  const next = () => mass.get().mul(ratio(count.get()));
  loopWhile(
    MAX_COUNT,
    () => rest.get().gt(mass.get()).and(next().gt(NEGLIGIBLE)),
    () => {
      rest.set(rest.get().sub(mass.get()));
      mass.set(next());
      count.set(count.get().add(1));
    },
  );
  return count.get();
}

interface Hat {
  a: Real;
  b: Real;
  centre: Real;
  height: Real;
  most: Real;
  logMass(k: Real): Real;
}

/** This is the transformed rejection that PTRS and BTRS share. Their squeeze would save nothing where lanes move together. */
function byTransformedRejection({ a, b, centre, height, most, logMass }: Hat): Real {
  return byRejection((random) => {
    const edge = uniform(random).mul(0.5);
    const offset = a.mul(2).div(edge).add(b).mul(real(0.5).sub(edge)).mul(random.sign());
    // Float32 would round the fraction of a large sum before its floor was taken.
    const whole = centre.floor();
    const k = offset.add(centre.sub(whole)).floor().add(whole);
    const inside = k.ge(0).and(k.le(most));
    const level = random.uniform().mul(height).div(a.div(edge.square()).add(b));
    const candidate = inside.select(k, whole);
    return [candidate, inside.and(level.log().le(logMass(candidate)))];
  });
}

/** A rate must be below this, as in Stan, so that the count is an int. */
export const MAX_RATE = 2 ** 30;

/** Large rates take Hörmann's (1993) PTRS. */
export const poisson = (rate: Real) =>
  either(
    rate.lt(SMALL_MEAN),
    () => byInversion(rate.neg().exp(), (k) => rate.div(k.add(1))),
    () => {
      const b = rate.sqrt().mul(2.53).add(0.931);
      return byTransformedRejection({
        a: b.mul(0.02483).sub(0.059),
        b,
        centre: rate.add(0.43),
        height: real(1.1328).div(b.sub(3.4)).add(1.1239),
        most: real(2 * MAX_RATE - 128),
        logMass: (k) => logPoissonMass(k, rate),
      });
    },
  );

/** Large means take Hörmann's (1993) BTRS. */
export function binomial(n: Real, chance: Real): Real {
  const p = chance.min(real(1).sub(chance));
  const q = real(1).sub(p);
  const mean = n.mul(p);
  const rarer = either(
    mean.lt(SMALL_MEAN),
    () => byInversion(n.mul(p.neg().log1p()).exp(), (k) => n.sub(k).mul(p).div(k.add(1).mul(q))),
    () => {
      const sd = mean.mul(q).sqrt();
      const b = sd.mul(2.53).add(1.15);
      // A binomial count is one of two Poisson counts, given their sum.
      const logWeight = (k: Real) => logPoissonMass(k, mean).add(logPoissonMass(n.sub(k), n.sub(mean)));
      const atMode = logWeight(mean.add(p).floor());
      return byTransformedRejection({
        a: b.mul(0.0248).add(p.mul(0.01)).sub(0.0873),
        b,
        centre: mean.add(0.5),
        height: real(5.1).div(b).add(2.83).mul(sd),
        most: n,
        logMass: (k) => logWeight(k).sub(atMode),
      });
    },
  );
  return chance.gt(0.5).select(n.sub(rarer), rarer);
}

/** Counts the successes in `n` draws from an urn, one draw at a time. */
export function hypergeometric(n: Int, successes: Real, failures: Real): Real {
  const left = variable(successes);
  loop(n, (i) => {
    const taken = uniform().mul(successes.add(failures).sub(i.toReal())).lt(left.get());
    left.set(left.get().sub(taken.select(1, 0)));
  });
  return successes.sub(left.get());
}

/** Gives a whole number below `count`, which is at most `MAX_RATE`. Words past its last multiple would favour small ones. */
export function below(count: Int): Int {
  const result = variable(int(0));
  const limit = int(MAX_RATE).sub(int(MAX_RATE).mod(count));
  byRejection((random) => {
    const word = random.index(MAX_RATE);
    result.set(word.mod(count));
    return [real(0), word.lt(limit)];
  });
  return result.get();
}

/** Gives an angle about 0 (Best and Fisher 1979), in terms of its half's tangent, which holds for any concentration. */
export function vonMises(kappa: Real): Real {
  const twice = kappa.mul(2);
  const least = real(1).div(twice.square().add(1).sqrt().add(twice)).add(1).mul(0.5);
  const width = least.div(least.add(twice)).sqrt();
  const tangent = byRejection((random) => {
    const t = cauchy(random).mul(width);
    const c = least.add(twice.mul(t.square()).div(t.square().add(1)));
    return [t, random.uniform().log().le(c.log().add(1).sub(c))];
  });
  return tangent.atan().mul(2);
}
