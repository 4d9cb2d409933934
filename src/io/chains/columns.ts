/**
 * This module tells the parameters of a table of draws from its other columns, as CmdStan, CmdStanPy, ArviZ, posterior,
 * tidybayes, emcee's users and we ourselves name them. A plain name such as draw may be a parameter's, so its cells must
 * agree with the role.
 */
import { group } from "d3-array";
import { isMissing, isNumber } from "../../tables/cells.ts";
import { rowNumberColumns } from "../../tables/layout.ts";
import type { Row } from "../../tables/records.ts";
import { unguard } from "../csv.ts";
import { stanName } from "./cmdstan.ts";

/** A role that no column has is -1. */
export interface Columns {
  chain: number;
  ensemble: number;
  /** This numbers the draws of a chain. */
  order: number;
  /** This is true in rows of warm-up. */
  warmup: number;
  logDensity: number;
  divergent: number;
  energy: number;
  depth: number;
  /** The chains are the walkers of ensembles. */
  interacting: boolean;
  /** A column may hold NaN by design, as generated quantities do. */
  generates: boolean;
  parameters: number[];
  names: string[];
  /** These hold text, and are no parameters. */
  wordy: number[];
  /** These hold numbers, but are neither parameters nor used otherwise. */
  unused: number[];
  /** In long form, a row holds one value of one variable. The other `parameters` are then its indices. */
  long?: { variable: number; value: number };
  /** In xarray's form, a row holds one element of each variable, and columns such as theta_dim_0 say which. */
  indices: number[];
}

const MARKED = /^(\.(chain|iteration|draw|ensemble)|(chain|iter|draw)__)$/i;
const CHAIN = /^(chain([ _.]?(id|index|num(ber)?))?)$/i;
const WALKER = /^(walker([ _.]?(id|index|num(ber)?))?)$/i;
const ORDERS = [/^iteration$/i, /^draw$/i, /^(iter|step|sample)$/i];
const LOG_DENSITY = /^(lp|logp|(log|ln)[ _]?(prob(ability)?|post(erior)?))$/i;
/** These are ArviZ's names for a sampler's statistics. */
const STATISTIC =
  /^(acceptance_rate|step_size(_bar)?|n_steps|(max_)?energy_error|perf_counter_\w+|process_time_diff|reached_max_treedepth|index_in_trajectory|(larg|small)est_eigval|divergences)$/;

export const isRole = (name: string) =>
  name === "lp__" || [MARKED, CHAIN, WALKER, /^(iteration|draw|ensemble)$/i].some((role) => role.test(name));

export const flagOf = (cell = "") => (/^t(rue)?$/i.test(cell) ? 1 : /^f(alse)?$/i.test(cell) ? 0 : undefined);

/** ArviZ names a column by a tuple, such as ('posterior', 'theta[0]', 'Choate'). */
function untupled(name: string): { name: string; group?: string } {
  const [, first, second] = /^\('([^']*)', (?:'([^']*)')?.*\)$/.exec(name) ?? [];
  if (first === undefined) return { name };
  const isGroup = /^(warmup_)?(posterior|prior|sample_stats|log_likelihood|log_prior|predictions)/.test(
    first,
  );
  return isGroup && second !== undefined ? { name: second, group: first } : { name: first };
}

/** `ours` says that the file has our comment, and so begins with its two labels. */
export function columnsOf(written: string[], sample: Row[], ours: boolean): Columns {
  const tuples = written.map(untupled);
  const header = tuples.map(({ name }) => name);
  const taken = new Set<number>();
  const cellsAt = (j: number, rows = sample) =>
    rows.map(({ cells }) => cells[j] ?? "").filter((cell) => !isMissing(cell));
  const isWhole = (j: number) => cellsAt(j).every((cell) => Number.isInteger(Number(cell.replace(",", "."))));
  const isText = (j: number) => !cellsAt(j).some(isNumber);
  const isFlag = (j: number) => cellsAt(j).every((cell) => [0, 1].includes(flagOf(cell) ?? Number(cell)));
  function take(pattern: RegExp, fits: (j: number) => boolean = () => true): number {
    const place = header.findIndex((name, j) => pattern.test(name) && !taken.has(j) && fits(j));
    taken.add(place);
    return place;
  }
  const either = (...places: number[]) => places.find((j) => j >= 0) ?? -1;

  const counters = rowNumberColumns(written, sample);
  for (let j = 0; j < counters; j++) taken.add(j);
  while (take(/^Unnamed: \d+/, isWhole) >= 0);
  const stan = header.includes("lp__");
  const marked = header.some((name) => MARKED.test(name));
  // CmdStan writes no labels, so there a plain name is one only if someone has put it before lp__, or it counts.
  const rises = (j: number, rows: Row[], least: number) =>
    cellsAt(j, rows).every((cell, k, cells) => k === 0 || Number(cell) - Number(cells[k - 1]) >= least);
  const isAdded = (j: number) => !stan || j < header.indexOf("lp__");
  const isLabel = (j: number) => !marked && (isWhole(j) || isText(j)) && (!ours || j < counters + 2);
  const walker = take(WALKER, (j) => isLabel(j) && isAdded(j));
  const chain = either(
    take(/^(\.chain|chain__)$/i),
    take(CHAIN, (j) => isLabel(j) && (isAdded(j) || isText(j) || rises(j, sample, 0))),
  );
  const byChain = [...group(sample, ({ cells }) => cells[chain]).values()];
  const counts = (j: number) =>
    isLabel(j) && isWhole(j) && (isAdded(j) || byChain.every((rows) => rises(j, rows, 1)));
  const numbered = either(
    take(/^(\.iteration|iter__)$/i),
    take(/^(\.draw|draw__)$/i),
    take(ORDERS[0], counts),
    take(ORDERS[1], counts),
  );
  const ensemble = either(
    take(/^\.ensemble$/i),
    take(
      /^ensemble$/i,
      (j) => !marked && isAdded(j) && (isWhole(j) || isText(j)) && (!ours || j === header.length - 1),
    ),
  );

  // Stan's names and ours are those of the user's model, so there only the suffix __ marks a statistic.
  const foreign = (j: number) => !stan && !ours && tuples[j].group !== "posterior";
  const diverging = take(/^(diverging|divergent)$/i, (j) => foreign(j) && isFlag(j));
  const isStatistic = (j: number) => foreign(j) && (diverging >= 0 || tuples[j].group === "sample_stats");
  const roles = {
    chain: either(walker, chain),
    ensemble: walker < 0 ? ensemble : either(ensemble, chain),
    order: numbered < 0 ? take(ORDERS[2], counts) : numbered,
    warmup: take(/^(is_)?(warm_?up|tune|tuning)$/i, (j) => isText(j) && isFlag(j)),
    logDensity: either(take(/^lp__$/), take(LOG_DENSITY, foreign)),
    divergent: either(take(/^divergent__$/), diverging),
    energy: either(take(/^energy__$/), take(/^energy$/, isStatistic)),
    depth: either(take(/^treedepth__$/), take(/^tree_depth$/, isStatistic)),
  };
  const variable = take(
    /^\.?(variable|parameter|param|name|term|key)s?$/i,
    (j) => isText(j) && header.some((name) => /^\.?value$/i.test(name)),
  );
  const long = variable < 0 ? undefined : { variable, value: take(/^\.?value$/i) };

  const indices = [...header.keys()].filter((j) => !long && /._dim_\d+$/.test(header[j]));
  for (const j of indices) taken.add(j);

  const rest = [...header.keys()].filter((j) => !taken.has(j) && !header[j].endsWith("__"));
  const isOther = (j: number) =>
    header[j] === "" ||
    header[j] === ".log_weight" ||
    (tuples[j].group ?? "posterior") !== "posterior" ||
    (isStatistic(j) && STATISTIC.test(header[j]));
  const isWordy = (j: number) => !long && sample.every(({ cells }) => !isNumber(cells[j]));
  const parameters = rest.filter((j) => !isOther(j) && !isWordy(j));
  return {
    ...roles,
    long,
    indices,
    interacting: walker >= 0 || ensemble >= 0,
    generates: stan || marked,
    parameters,
    names: parameters.map((j) => (stan ? stanName(header[j]) : unguard(header[j]))),
    wordy: rest.filter((j) => !isOther(j) && isWordy(j)),
    unused: rest.filter((j) => isOther(j) && cellsAt(j).length > 0),
  };
}
