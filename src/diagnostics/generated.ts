/**
 * This module judges generated quantities. They follow from the parameters and never move the chain, so what is odd in
 * one of them alone is remarked on, and leaves the verdict to the others.
 */
import { greatest } from "d3-array";
import { finding, type Finding } from "../entries/findings.ts";
import { listed } from "../numerics/format.ts";
import type { Estimates } from "./parameter.ts";
import { lacksMean } from "./tails.ts";

/** Says whether a generated quantity has the moments that the checks of convergence rest on. */
export const isRegular = ({ finite, heavyTail }: Estimates) => finite && !heavyTail;

function nonFinite(generated: Estimates[]): Finding | undefined {
  const names = generated.filter(({ finite }) => !finite).map(({ name }) => name);
  if (names.length === 0) return undefined;
  return finding(
    "ok",
    "generated-non-finite",
    `Some draws of ${listed(names)} are NaN or infinite, so no estimates are given there. Look for a value that is never set, ` +
      "or that overflows. A reject, a broken constraint, an index out of range or an invalid argument makes every generated quantity of its draw NaN.",
  );
}

function heavyTails(generated: Estimates[]): Finding | undefined {
  const heavy = generated.filter(({ heavyTail }) => heavyTail);
  const worst = greatest(heavy, ({ paretoK }) => paretoK);
  if (!worst) return undefined;
  const others = heavy.filter((each) => each !== worst).map(({ name }) => name);
  return finding(
    "ok",
    "generated-heavy-tails",
    `The generated quantity ${worst.name} has a heavy tail (Pareto k ${worst.paretoK.toFixed(2)})` +
      `${others.length > 0 ? `, like ${listed(others)}` : ""}. Quote quantiles there: where a mean or an sd may not exist, none is given.`,
  );
}

export const generatedFindings = (generated: Estimates[]) =>
  [nonFinite(generated), heavyTails(generated)].filter((each) => each !== undefined);

/** The verdict does not cover a heavy tail here, so the moments that it may lack are withheld. */
export const withoutDoubtfulMoments = <T extends Estimates>(p: T): T =>
  p.heavyTail ? { ...p, mean: lacksMean(p) ? NaN : p.mean, sd: NaN, mcse: NaN } : p;
