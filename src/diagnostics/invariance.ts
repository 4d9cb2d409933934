/**
 * This module tests whether a quantity keeps its law, in ensembles that began as exact draws.
 *
 * Each value is scored by the first Legendre polynomials of its rank, as in Neyman's smooth test. If the law is kept,
 * an ensemble's change of score has mean zero, and the ensembles are independent. The wealth won by betting on those
 * changes is then an e-value: its mean is at most 1, and so is that of an average of such wealths. By Markov's inequality,
 * it passes 1/α with a chance of at most α, whatever the sampler and the number of ensembles.
 */
import { bisectRight, max, sum } from "d3-array";
import { quantileSorted, tabulate, total } from "../numerics/arrays.ts";

/** The polynomials see, in turn, a shift, a change of spread, of skew and of the tails. */
const DEGREES = 4;
/** Ranks are interpolated between this many quantiles. */
const KNOTS = 41;
const BINS = 32;
const RANK_BINS = 10;
/** A histogram leaves out this much of each tail. */
const TAIL = 0.002;
/** A change of score is at most 2, so a stake below a half cannot lose all. */
const STAKES = [0.45, 0.3, 0.15, 0.08, 0.04, 0.02, 0.01].flatMap((stake) => [stake, -stake]);

export function logMeanExp(logs: number[]): number {
  const top = max(logs)!;
  return top + Math.log(sum(logs, (x) => Math.exp(x - top)) / logs.length);
}

/**
 * Gives the log of an e-value against a mean of zero, from independent values within ±2. It bounds the wealth from
 * below by log(1 + x) ≥ x − ψx², which holds for x ≥ −c with ψ = (−log(1 − c) − c)/c².
 */
export function logEValue(values: ArrayLike<number>): number {
  const first = total(values.length, (k) => values[k]);
  const second = total(values.length, (k) => values[k] ** 2);
  const logWealth = (stake: number) => {
    const c = 2 * Math.abs(stake);
    return stake * first + ((Math.log1p(-c) + c) / 4) * second;
  };
  return logMeanExp(STAKES.map(logWealth));
}

/** This is how a quantity was distributed, among the exact draws or after the moves. */
export interface Distribution {
  mean: number;
  sd: number;
  /** This is the density in equal bins of the comparison's interval. */
  histogram: number[];
  /** These are the shares of the walkers in each tenth of the target's mass. */
  tenths: number[];
}

class Tally {
  private readonly histogram = new Float64Array(BINS);
  private readonly tenths = new Float64Array(RANK_BINS);
  private count = 0;
  private sum = 0;
  private squares = 0;

  constructor(private readonly interval: [number, number]) {}

  add(x: number, rank: number): void {
    const [low, high] = this.interval;
    const bin = Math.floor((BINS * (x - low)) / (high - low));
    if (bin >= 0 && bin < BINS) this.histogram[bin]++;
    this.tenths[Math.min(RANK_BINS - 1, Math.floor(RANK_BINS * rank))]++;
    this.count++;
    this.sum += x - low;
    this.squares += (x - low) ** 2;
  }

  get distribution(): Distribution {
    const { count } = this;
    const [low, high] = this.interval;
    const offset = this.sum / count;
    return {
      mean: low + offset,
      sd: Math.sqrt(this.squares / count - offset ** 2),
      histogram: Array.from(this.histogram, (n) => (n * BINS) / (count * (high - low))),
      tenths: Array.from(this.tenths, (n) => n / count),
    };
  }
}

export interface Comparison {
  interval: [number, number];
  exact: Distribution;
  moved: Distribution;
  /** There is a log e-value for each degree of polynomial, from 1 on. */
  logEValues: number[];
  /** This is the mean squared change of rank: 0 if no walker moved, and 1 if all forgot their starts. */
  movement: number;
}

/** Compares one quantity's values, walker by walker, at the start and at later looks. */
export class InvarianceTest {
  private readonly knots: Float64Array;
  private readonly interval: [number, number];
  private readonly changes: Float64Array[];
  private readonly exact: Tally;
  private readonly moved: Tally;
  private readonly firstRanks: Float64Array;
  private movement = 0;

  /** `reference` are exact draws that set the scale of ranks. They must be independent of `start`. */
  constructor(
    reference: Float64Array,
    start: Float64Array,
    private readonly walkers: number,
    private readonly looks: number,
  ) {
    const sorted = reference.toSorted();
    this.knots = tabulate(KNOTS, (k) => quantileSorted(sorted, k / (KNOTS - 1)));
    this.interval = [quantileSorted(sorted, TAIL), quantileSorted(sorted, 1 - TAIL)];
    this.exact = new Tally(this.interval);
    this.moved = new Tally(this.interval);
    this.changes = Array.from({ length: DEGREES }, () => new Float64Array(start.length / walkers));
    this.firstRanks = this.score(start, -1, this.exact);
  }

  /** This must be called as many times as there are `looks`. */
  look(values: Float64Array): void {
    const ranks = this.score(values, 1 / this.looks, this.moved);
    this.movement = (6 * total(ranks.length, (k) => (ranks[k] - this.firstRanks[k]) ** 2)) / ranks.length;
  }

  get comparison(): Comparison {
    const { interval, exact, moved, changes, movement } = this;
    return {
      interval,
      exact: exact.distribution,
      moved: moved.distribution,
      logEValues: changes.map(logEValue),
      movement,
    };
  }

  private rankOf(x: number): number {
    const { knots } = this;
    if (!(x > knots[0])) return 0;
    if (x >= knots[KNOTS - 1]) return 1;
    const k = bisectRight(knots, x) - 1;
    return (k + (x - knots[k]) / (knots[k + 1] - knots[k])) / (KNOTS - 1);
  }

  /** Adds each ensemble's mean scores to its changes, with this weight. Gives the ranks. */
  private score(values: Float64Array, weight: number, tally: Tally): Float64Array {
    const { walkers } = this;
    const [shift, spread, skew, tails] = this.changes;
    const share = weight / walkers;
    return tabulate(values.length, (k) => {
      const rank = this.rankOf(values[k]);
      const t = 2 * rank - 1;
      const ensemble = Math.floor(k / walkers);
      shift[ensemble] += share * t;
      spread[ensemble] += share * (1.5 * t * t - 0.5);
      skew[ensemble] += share * t * (2.5 * t * t - 1.5);
      tails[ensemble] += share * (t * t * (4.375 * t * t - 3.75) + 0.375);
      tally.add(values[k], rank);
      return rank;
    });
  }
}
