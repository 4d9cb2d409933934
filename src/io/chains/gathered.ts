/** This module lays the chains of a store side by side, as the diagnostics take them. */
import { extent, group, min, sum } from "d3-array";
import type { Background } from "../../diagnostics/diagnose.ts";
import type { Draws } from "../../diagnostics/draws.ts";
import { MIN_STEPS } from "../../diagnostics/parameter.ts";
import { finding, type Finding } from "../../entries/findings.ts";
import { InputError } from "../../entries/input-error.ts";
import { listed, whole } from "../../numerics/format.ts";
import { FIELD, twiceError, type Chain, type ChainStore } from "./store.ts";
import { hamiltonianContext } from "./trajectories.ts";

/** A notice names this many columns. */
const MAX_NAMED = 20;

/** Renumbers the steps of each chain whose rows came out of order. */
function sortDraws(store: ChainStore): void {
  if (!store.chains.some(({ disordered }) => disordered)) return;
  const byChain = new Map<Chain, Float64Array[]>();
  for (const chain of store.chains) if (chain.disordered && !chain.dropped) byChain.set(chain, []);
  for (const record of store.records()) byChain.get(store.chains[record[FIELD.chain]])?.push(record);
  for (const [chain, records] of byChain) {
    records.sort((a, b) => a[FIELD.at] - b[FIELD.at]);
    records.forEach((record, step) => {
      if (record[FIELD.at] === records[step - 1]?.[FIELD.at])
        throw twiceError(chain.file, record[FIELD.line], record[FIELD.at]);
      record[FIELD.step] = step;
    });
    chain.thin = Math.max(1, Math.round(records[1][FIELD.at] - records[0][FIELD.at]));
    chain.trajectories.reorder(records.map((record) => record[FIELD.energy]));
  }
}

/** The walkers of an ensemble move together, so it has only the steps that all of them reached. */
const stepsOf = (ensemble: Chain[]) => min(ensemble, ({ length }) => length)!;

/** Puts the longest ensembles first. Beside longer ones, any that is too short to have an autocorrelation is left out. */
function ensemblesOf(chains: Chain[], stride: number): Chain[][] {
  const all = [...group(chains, ({ ensemble }) => ensemble).values()];
  const uneven = all.find((each) => each.length !== all[0].length);
  if (uneven)
    throw new InputError(
      `Ensembles must be of one size, but ${uneven[0].file} has one of ${uneven.length} walkers beside one of ${all[0].length}.`,
    );
  const sorted = all
    .map((walkers) => ({ walkers, steps: stepsOf(walkers) }))
    .sort((a, b) => b.steps - a.steps);
  return sorted
    .filter(({ steps }) => steps >= Math.min(MIN_STEPS * stride, sorted[0].steps))
    .map(({ walkers }) => walkers);
}

function unevenness(found: Chain[], used: number, stride: number): Finding[] {
  const [shortest, longest] = extent(found, ({ length }) => length);
  if (shortest === longest) return [];
  const dropped = sum(found, ({ length }) => length) - used;
  const fate =
    dropped === 0
      ? "Every draw was used"
      : `${whole(dropped)} were left out, from chains of under ${whole(MIN_STEPS * stride)} draws or steps that only part of an ensemble took`;
  const message = `The chains differ in length, from ${whole(shortest)} to ${whole(longest)} draws. ${fate}. Check why some stopped early.`;
  return [finding("ok", "uneven-chains", message)];
}

/** A row ends with the last ensemble that reached its step. */
function emptyRows(lengths: number[], width: number): Float64Array[] {
  const flat = new Float64Array(sum(lengths) * width);
  let running = lengths.length;
  let end = 0;
  return Array.from({ length: lengths[0] }, (_, step) => {
    while (lengths[running - 1] <= step) running--;
    return flat.subarray(end, (end += running * width));
  });
}

/** Empties the store. */
export function gathered(store: ChainStore): {
  draws: Draws;
  background: Background & { notices: Finding[] };
} {
  const { stride } = store;
  const found = store.chains.filter(({ dropped, length }) => !dropped && length > 0);
  if (found.length === 0)
    throw new InputError("There are no draws after warm-up. Give the files of a run that has finished.");
  sortDraws(store);
  const ensembles = ensemblesOf(found, stride);
  const chains = ensembles.flat();
  const walkers = ensembles[0].length;
  const notices = unevenness(found, sum(ensembles, stepsOf) * walkers, stride);
  const columns = [...store.names.keys()].filter((j) => !store.nonFinite[j]);
  const left = store.names.filter((_, j) => store.nonFinite[j]);
  if (columns.length === 0)
    throw new InputError(
      `No parameter column of ${chains[0].file} holds only finite numbers. Check how it was written.`,
    );
  if (left.length > 0) {
    const message = `These columns hold NaN or infinity, and were left out: ${listed(left, MAX_NAMED)}.`;
    notices.push(finding("ok", "non-finite-columns", message));
  }
  if (stride > 1) {
    const message = `There are too many draws to hold. Means, sds and MCSEs are from all of them, and quantiles, tails and R-hat from one step in ${whole(stride)}.`;
    notices.push(finding("ok", "thinned", message));
  }

  const lengths = ensembles.map((each) => Math.ceil(stepsOf(each) / stride));
  const values = emptyRows(lengths, walkers * columns.length);
  const logDensity = emptyRows(lengths, walkers);
  const places = new Map(chains.map(({ id }, c) => [id, c]));
  let hasDensity = true;
  for (const record of store.records()) {
    const c = places.get(record[FIELD.chain]);
    const step = record[FIELD.step] / stride;
    if (c === undefined || step >= lengths[Math.floor(c / walkers)]) continue;
    const row = values[step];
    for (let j = 0; j < columns.length; j++) row[c * columns.length + j] = record[FIELD.values + columns[j]];
    logDensity[step][c] = record[FIELD.logDensity];
    hasDensity &&= Number.isFinite(record[FIELD.logDensity]);
  }
  store.clear();
  const [{ interacting, thin }] = chains;
  const used = ensembles.map((each) => ({ key: each[0].ensemble, steps: stepsOf(each) }));
  return {
    draws: {
      names: columns.map((j) => store.names[j]),
      omitted: left,
      ensembles: ensembles.length,
      walkers,
      interacting,
      thin: thin * stride,
      values,
      logDensity: hasDensity ? logDensity : undefined,
    },
    background: {
      ...hamiltonianContext(found.map(({ trajectories }) => trajectories)),
      ...(store.sums && { moments: store.sums.moments(used, walkers, columns), thin }),
      proposals: sum(found, ({ length }) => length),
      notices,
      labels: chains.map(({ label }) => label),
    },
  };
}
