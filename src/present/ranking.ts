/** This module ranks runs by their efficiency, as far as their verdicts and their Monte Carlo error allow. */
import { greatest } from "d3-array";

export interface Score {
  value: number;
  /** This is the value's relative standard error. */
  error: number;
}

/** Two scores are level if they are within this many standard errors. */
const STANDARD_ERRORS = 2;

/** Gives the best of the items that have a score, and the others that cannot be told from it. */
export function ranked<T>(items: T[], scoreOf: (item: T) => Score | undefined) {
  const scored = items.flatMap((item) => {
    const score = scoreOf(item);
    return score && Number.isFinite(score.value) ? { item, ...score } : [];
  });
  const best = greatest(scored, ({ value }) => value);
  if (!best) return undefined;
  const level = scored.filter(
    (each) =>
      each !== best &&
      Math.log(best.value / each.value) < STANDARD_ERRORS * Math.hypot(best.error, each.error),
  );
  return { best: best.item, level: level.map(({ item }) => item) };
}
