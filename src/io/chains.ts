/** This module reads chain files, ours and CmdStan's, as draws. */
import { group, min, sum } from "d3-array";
import { diagnoseImported, type Diagnosis } from "../diagnostics/diagnose.ts";
import type { Draws } from "../diagnostics/draws.ts";
import { MIN_STEPS } from "../diagnostics/parameter.ts";
import { readTable, type Row } from "../tables/table.ts";
import { decoded } from "../tables/text.ts";
import { tabulate } from "../numerics/arrays.ts";
import { whole } from "../numerics/format.ts";
import { InputError, quote } from "../entries/input-error.ts";
import { finding, type Finding } from "../entries/findings.ts";
import {
  drawRows,
  hamiltonianContext,
  maxDepthOf,
  notMarkov,
  stanName,
  type Trajectories,
} from "./cmdstan.ts";
import { unguard } from "./csv.ts";

const MAX_FILE_BYTES = 2 ** 28;

export interface ChainFile {
  name: string;
  bytes: Uint8Array;
}

interface Chain extends Trajectories {
  file: string;
  /** This names the chain in messages. */
  label: string;
  names: string[];
  /** An independent chain belongs to no ensemble. */
  ensemble?: string;
  thin: number;
  values: number[][];
  /** This is empty where the file has none. */
  logDensity: number[];
  /** This is set where the file says that it holds no Markov chain. */
  objection?: Finding;
}

/** R's posterior package writes these with a leading dot. */
const roleOf = (name: string) => /^\.?(chain|draw|iteration|ensemble)$/i.exec(name)?.[1].toLowerCase();

function chainsIn({ name: file, bytes }: ChainFile, fileIndex: number): Chain[] {
  const table = readTable(
    file,
    decoded(file, bytes, MAX_FILE_BYTES),
    (name) => roleOf(name) !== undefined || name === "lp__",
  );
  const { header } = table;
  const stan = header.includes("lp__");
  const [chain, draw, iteration, ensemble] = ["chain", "draw", "iteration", "ensemble"].map((role) =>
    header.findIndex((name) => roleOf(name) === role),
  );
  const columns = header.flatMap((name, j) =>
    name === "" || roleOf(name) || name.endsWith("__") ? [] : [j],
  );
  const names = columns.map((j) => (stan ? stanName(header[j]) : unguard(header[j])));
  if (names.length === 0)
    throw new InputError(
      `${file} has no parameter columns. Its header should read chain,draw, and then the parameters.`,
    );
  const twice = names.find((name, j) => names.indexOf(name) !== j);
  if (twice) throw new InputError(`${file} has two columns called ${quote(twice)}. Rename one.`);

  const fault = ({ line, cells }: Row, j: number) =>
    new InputError(
      `${file}, line ${line}, column ${header[j]}: ${table.complaint(cells[j])}. Correct it, or remove the row.`,
    );
  const generates = stan || table.comments.some(({ text }) => /^walkerlab run .*\btarget=stan\b/.test(text));
  const number = (row: Row, j: number) => {
    const value = table.number(row.cells[j] ?? "");
    // Stan's generated quantities may be NaN by design.
    if (value === undefined || !(generates || Number.isFinite(value))) throw fault(row, j);
    return value;
  };
  const label = (row: Row, j: number) => {
    if (j >= 0 && !row.cells[j]) throw fault(row, j);
    return j < 0 ? "" : String(table.number(row.cells[j]) ?? row.cells[j]);
  };
  const rows = drawRows(table);
  const wordy = new Set(
    columns.filter((j) => rows.every(({ cells }) => table.number(cells[j] ?? "") === undefined)),
  );
  const order = iteration >= 0 ? iteration : draw;
  const objection = notMarkov(file, table);
  const maxDepth = maxDepthOf(table);
  return [...group(rows, (row) => `${label(row, ensemble)}/${label(row, chain)}`).values()].map((own) => {
    const counted = own
      .map((row, k) => ({ row, at: order < 0 ? k : number(row, order) }))
      .sort((a, b) => a.at - b.at);
    const repeat = counted.find(({ at }, k) => at === counted[k - 1]?.at);
    if (repeat)
      throw new InputError(
        `${file}, line ${repeat.row.line}: draw ${repeat.at} of this chain appears twice. Give each chain its own number in a column called chain.`,
      );
    const series = (name: string) => {
      const j = header.indexOf(name);
      return j < 0 ? [] : counted.map(({ row }) => table.number(row.cells[j] ?? "") ?? NaN);
    };
    return {
      file,
      label: chain < 0 ? file : `chain ${label(own[0], chain)} of ${file}`,
      names,
      ensemble: ensemble < 0 ? undefined : `${fileIndex}/${label(own[0], ensemble)}`,
      thin: Math.max(1, Math.round(counted[1]?.at - counted[0].at) || 1),
      values: counted.map(({ row }) => columns.map((j) => (wordy.has(j) ? NaN : number(row, j)))),
      logDensity: series("lp__"),
      divergent: series("divergent__"),
      energies: series("energy__"),
      depths: series("treedepth__"),
      maxDepth,
      objection,
    };
  });
}

function inEnsembles(chains: Chain[]): Chain[][] {
  const [first] = chains;
  for (const { file, names, ensemble } of chains) {
    const odd = [...names, ...first.names].find(
      (name) => !names.includes(name) || !first.names.includes(name),
    );
    if (odd)
      throw new InputError(
        `${quote(odd)} is in only one of ${first.file} and ${file}. Give files from the same model.`,
      );
    if (!ensemble !== !first.ensemble)
      throw new InputError(
        `Only one of ${first.file} and ${file} has an ensemble column. Diagnose them separately.`,
      );
  }
  const ensembles = first.ensemble
    ? [...group(chains, (chain) => chain.ensemble).values()]
    : chains.map((chain) => [chain]);
  const uneven = ensembles.find((each) => each.length !== ensembles[0].length);
  if (uneven)
    throw new InputError(
      `Ensembles must be of one size, but ${uneven[0].file} has one of ${uneven.length} walkers beside one of ${ensembles[0].length}.`,
    );
  return ensembles;
}

/** The walkers of an ensemble move together, so it has only the steps that all of them reached. */
const stepsOf = (ensemble: Chain[]) => min(ensemble, ({ values }) => values.length)!;

/** Puts the longest ensembles first. Beside longer ones, any that is too short to have an autocorrelation is left out. */
function longestFirst(ensembles: Chain[][]): Chain[][] {
  const sorted = ensembles.toSorted((a, b) => stepsOf(b) - stepsOf(a));
  return sorted.filter((each) => stepsOf(each) >= Math.min(MIN_STEPS, stepsOf(sorted[0])));
}

function unevenness(found: Chain[], used: number): Finding[] {
  const lengths = found.map(({ values }) => values.length).sort((a, b) => a - b);
  if (lengths[0] === lengths.at(-1)) return [];
  const dropped = sum(lengths) - used;
  const fate =
    dropped === 0
      ? "Every draw was used"
      : `${whole(dropped)} were left out, from chains of under ${MIN_STEPS} draws or steps that only part of an ensemble took`;
  const message = `The chains differ in length, from ${whole(lengths[0])} to ${whole(lengths.at(-1))} draws. ${fate}. Check why some stopped early.`;
  return [finding("ok", "uneven-chains", message)];
}

/** Lays `width` values of each chain side by side. A row ends with the last ensemble that reached its step. */
function rowsOf(ensembles: Chain[][], width: number, at: (chain: number, step: number, j: number) => number) {
  const lengths = ensembles.map(stepsOf);
  return Array.from({ length: lengths[0] }, (_, step) => {
    const running = lengths.findLastIndex((length) => length > step) + 1;
    return tabulate(running * ensembles[0].length * width, (k) => at(Math.floor(k / width), step, k % width));
  });
}

export function diagnoseFiles(files: ChainFile[]): Diagnosis {
  const found = files.flatMap(chainsIn);
  if (found.length === 0)
    throw new InputError("There are no draws after warm-up. Give the files of a run that has finished.");
  const ensembles = longestFirst(inEnsembles(found));
  const chains = ensembles.flat();
  const notices = [
    ...found.flatMap(({ objection }) => objection ?? []).slice(0, 1),
    ...unevenness(found, sum(ensembles, stepsOf) * ensembles[0].length),
  ];
  const isFinite = (name: string) =>
    chains.every(({ names, values }) => {
      const j = names.indexOf(name);
      return values.every((row) => Number.isFinite(row[j]));
    });
  const names = found[0].names.filter(isFinite);
  if (names.length === 0)
    throw new InputError(
      `No parameter column of ${chains[0].file} holds finite numbers. Check its separator and decimal mark.`,
    );
  if (names.length < chains[0].names.length) {
    const left = chains[0].names.filter((name) => !names.includes(name));
    notices.push({
      code: "non-finite-columns",
      severity: "ok",
      message: `These columns hold text, NaN or infinity, and were left out: ${left.join(", ")}.`,
    });
  }

  const columns = chains.map((chain) => names.map((name) => chain.names.indexOf(name)));
  const hasDensity = chains.every(
    ({ logDensity }) => logDensity.length > 0 && logDensity.every(Number.isFinite),
  );
  const draws: Draws = {
    names,
    ensembles: ensembles.length,
    walkers: ensembles[0].length,
    interacting: chains[0].ensemble !== undefined,
    thin: chains[0].thin,
    values: rowsOf(ensembles, names.length, (c, step, j) => chains[c].values[step][columns[c][j]]),
    logDensity: hasDensity ? rowsOf(ensembles, 1, (c, step) => chains[c].logDensity[step]) : undefined,
  };
  return diagnoseImported(draws, {
    ...hamiltonianContext(found),
    proposals: sum(found, ({ values }) => values.length),
    notices,
    labels: chains.map(({ label }) => label),
  });
}
