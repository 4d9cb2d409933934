/** This module cross-validates a model from the draws of its `log_lik`, which has one value for each observation. */
import { extent, sum } from "d3-array";
import { finding, type Finding } from "../entries/findings.ts";
import { variance } from "../numerics/arrays.ts";
import { listed, whole } from "../numerics/format.ts";
import { known, type Diagnosis, type Loo } from "./diagnose.ts";
import { chainsOf, isLogLik, lengthsOf, mapChains, pool, type Draws } from "./draws.ts";
import { effectiveSize, ensembleEffectiveSize } from "./ess.ts";
import { MIN_STEPS } from "./parameter.ts";
import { leaveOut, paretoLimit, type PointEstimate } from "./psis.ts";

export interface CrossValidation {
  loo: Loo;
  /** This holds each observation's part of `elpd`. */
  pointwise: number[];
  /** These are the sizes of `log_lik`. */
  shape: number[];
}

/** A diagnosis comes with the pointwise values that a comparison needs, where it has `loo`. */
export interface Validated<T extends Diagnosis = Diagnosis> {
  diagnosis: T;
  validation?: CrossValidation;
}

const MIN_DRAWS = 100;

/** Gives the standard error of a sum over observations. */
export const errorOfSum = (terms: number[]) => Math.sqrt(terms.length * variance(terms));

/** Files differ in the order of their columns, so observations are put in the order of their indices. */
function pointsOf(names: string[]) {
  const points = names.flatMap((name, column) =>
    isLogLik(name) ? [{ name, column, index: (name.match(/\d+/g) ?? []).map(Number) }] : [],
  );
  const rank = points[0]?.index.length;
  if (!rank || points.some(({ name, index }) => index.length !== rank || !/^log_lik[[\]\d,. ]+$/.test(name)))
    return { points, shape: [points.length] };
  points.sort((a, b) => a.index.map((i, axis) => i - b.index[axis]).find(Boolean) ?? 0);
  const shape = points[0].index.map((_, axis) => {
    const [first, last] = extent(points, ({ index }) => index[axis]);
    return last! + (first === 0 ? 1 : 0);
  });
  return { points, shape };
}

function estimatePoint(draws: Draws, column: number): PointEstimate | undefined {
  const chains = chainsOf(draws, column);
  const sorted = pool(chains).sort();
  const top = sorted.at(-1)!;
  if (!Number.isFinite(sorted[0]) || !Number.isFinite(top)) return undefined;
  const likelihood = mapChains(chains, (x) => Math.exp(x - top));
  const ess = draws.interacting
    ? ensembleEffectiveSize(likelihood, draws.walkers)
    : effectiveSize(likelihood);
  return leaveOut(sorted, ess > 0 && ess < Infinity ? ess / sorted.length : 1);
}

function unreliable(names: string[], points: number, count: number): Finding {
  const limit = paretoLimit(count);
  return finding(
    "ok",
    "loo-unreliable",
    `The leave-one-out estimate cannot be trusted: Pareto k is above ${limit.toFixed(2)}, or cannot be fitted, at ${whole(names.length)} of ${whole(points)} points (${listed(names)}). ` +
      `Such points sway the fit, and elpd is likely too high. ${limit < paretoLimit(Infinity) ? "Take more draws, check" : "Check"} those data, try a likelihood with heavier tails, or refit without each point.`,
  );
}

const notFinite = (names: string[]) =>
  `some draws of ${listed(names)} are NaN or infinite. Look for a value that is never set, or that overflows.`;

/** Where there is no estimate, this gives the reason. */
function crossValidate(draws: Draws, { parameters, warnings }: Diagnosis) {
  const { points, shape } = pointsOf(draws.names);
  const omitted = draws.omitted?.filter(isLogLik) ?? [];
  const count = sum(lengthsOf(draws)) * draws.walkers;
  if (warnings.some(({ code }) => code === "of-prior")) return "these draws are the prior's.";
  if (omitted.length > 0)
    return warnings.some(({ code }) => code === "non-finite-columns")
      ? notFinite(omitted)
      : "log_lik has too many values to store. Write them all with the command's --out, and give that file to diagnose.";
  if (points.length < shape.reduce((a, b) => a * b))
    return "some elements of log_lik are missing. Keep the column of every observation.";
  if (points.length < 2) return "log_lik is one number. Make it a vector, with a value for each observation.";
  if (count < MIN_DRAWS || draws.values.length < MIN_STEPS)
    return `it needs ${MIN_DRAWS} draws, and ${MIN_STEPS} steps. Run for longer.`;
  // The diagnosis has also seen the draws that were not stored.
  const lost = parameters.filter(({ name, q50 }) => q50 === null && isLogLik(name));
  if (lost.length > 0) return notFinite(lost.map(({ name }) => name));

  const estimates: PointEstimate[] = [];
  for (const { name, column } of points) {
    const estimate = estimatePoint(draws, column);
    if (!estimate) return notFinite([name]);
    estimates.push(estimate);
  }
  const pointwise = estimates.map(({ elpd }) => elpd);
  const loo = {
    elpd: sum(pointwise),
    se: errorOfSum(pointwise),
    p: sum(estimates, ({ lpd, elpd }) => lpd - elpd),
    paretoK: estimates.map(({ paretoK }) => known(paretoK)),
  };
  if (![loo.elpd, loo.se, loo.p].every(Number.isFinite))
    return "log_lik is too large to be summed. Check that it holds log densities.";
  const doubtful = points.filter((_, i) => !estimates[i].reliable).map(({ name }) => name);
  const remarks = doubtful.length > 0 ? [unreliable(doubtful, points.length, count)] : [];
  return { validation: { loo, pointwise, shape }, remarks };
}

/** Adds `loo` to the diagnosis of `draws`. The verdict is about the sampling, so what is said here never changes it. */
export function validated<T extends Diagnosis>(diagnosis: T, draws: Draws): Validated<T> {
  if (!draws.names.some(isLogLik) && !draws.omitted?.some(isLogLik)) return { diagnosis };
  const result = crossValidate(draws, diagnosis);
  const { validation, remarks } =
    typeof result === "string"
      ? {
          validation: undefined,
          remarks: [finding("ok", "loo-unavailable", `There is no leave-one-out estimate, since ${result}`)],
        }
      : result;
  const warnings = [...diagnosis.warnings.filter(({ code }) => !code.startsWith("loo-")), ...remarks];
  return { diagnosis: { ...diagnosis, loo: validation?.loo ?? null, warnings }, validation };
}
