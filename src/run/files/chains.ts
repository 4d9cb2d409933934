/** Chain files, ours and CmdStan's, as draws. */
import { group } from "d3-array";
import { diagnose, type Diagnosis } from "../../diagnostics/diagnose.ts";
import type { Draws } from "../../diagnostics/draws.ts";
import type { Finding } from "../../diagnostics/verdict.ts";
import { readTable, type Row, type Table } from "../../models/data/table.ts";
import { decoded } from "../../models/data/text.ts";
import { tabulate } from "../../numerics/arrays.ts";
import { InputError, quote } from "../../entries/problems.ts";
import { unguard } from "./csv.ts";

const LARGEST_FILE = 2 ** 28;

export interface ChainFile {
  name: string;
  bytes: Uint8Array;
}

interface Chain {
  file: string;
  names: string[];
  /** Absent for an independent chain. */
  ensemble?: string;
  thin: number;
  values: number[][];
  divergent: number;
}

/** R's posterior package writes these with a leading dot. */
const roleOf = (name: string) => /^\.?(chain|draw|iteration|ensemble)$/i.exec(name)?.[1].toLowerCase();

/** CmdStan writes theta[1,2] as theta.1.2. */
const stanName = (name: string) =>
  name.replace(/((?:\.\d+)+)$/, (indices) => `[${indices.slice(1).replaceAll(".", ",")}]`);

/** With `save_warmup`, CmdStan puts warm-up above this comment; without, nothing. */
function afterWarmup({ rows, comments }: Table): Row[] {
  const end = comments.find(({ text }) => text.startsWith("Adaptation terminated"))?.line ?? 0;
  return rows.filter(({ line }) => line > end);
}

function chainsIn({ name: file, bytes }: ChainFile, fileIndex: number): Chain[] {
  const table = readTable(
    file,
    decoded(file, bytes, LARGEST_FILE),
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
  const number = (row: Row, j: number) => {
    const value = table.number(row.cells[j] ?? "");
    // Stan's generated quantities may be NaN by design.
    if (value === undefined || !(stan || Number.isFinite(value))) throw fault(row, j);
    return value;
  };
  const label = (row: Row, j: number) => {
    if (j >= 0 && !row.cells[j]) throw fault(row, j);
    return j < 0 ? "" : String(table.number(row.cells[j]) ?? row.cells[j]);
  };
  const rows = afterWarmup(table);
  const wordy = new Set(
    columns.filter((j) => rows.every(({ cells }) => table.number(cells[j] ?? "") === undefined)),
  );
  const order = iteration >= 0 ? iteration : draw;
  const divergent = header.indexOf("divergent__");
  return [...group(rows, (row) => `${label(row, ensemble)}/${label(row, chain)}`).values()].map((own) => {
    const counted = own
      .map((row, k) => ({ row, at: order < 0 ? k : number(row, order) }))
      .sort((a, b) => a.at - b.at);
    const repeat = counted.find(({ at }, k) => at === counted[k - 1]?.at);
    if (repeat)
      throw new InputError(
        `${file}, line ${repeat.row.line}: draw ${repeat.at} of this chain appears twice. Give each chain its own number in a column called chain.`,
      );
    return {
      file,
      names,
      ensemble: ensemble < 0 ? undefined : `${fileIndex}/${label(own[0], ensemble)}`,
      thin: Math.max(1, Math.round(counted[1]?.at - counted[0].at) || 1),
      values: counted.map(({ row }) => columns.map((j) => (wordy.has(j) ? NaN : number(row, j)))),
      divergent: divergent < 0 ? 0 : own.filter((row) => number(row, divergent) > 0).length,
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

export function diagnoseFiles(files: ChainFile[]): Diagnosis {
  const found = files.flatMap(chainsIn);
  if (found.length === 0)
    throw new InputError("There are no draws after warm-up. Give the files of a run that has finished.");
  const ensembles = inEnsembles(found);
  const chains = ensembles.flat();
  const steps = chains.reduce((least, { values }) => Math.min(least, values.length), Infinity);
  const notices: Finding[] = [];
  const dropped = chains.reduce((count, { values }) => count + values.length - steps, 0);
  if (dropped > 0) {
    notices.push({
      code: "uneven-chains",
      severity: "ok",
      message: `The chains differ in length, so only the first ${steps} draws of each were used, and ${dropped} left out.`,
    });
  }
  const isFinite = (name: string) =>
    chains.every(({ names, values }) => {
      const j = names.indexOf(name);
      return values.every((row) => Number.isFinite(row[j]));
    });
  const names = chains[0].names.filter(isFinite);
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
  const dim = names.length;
  const draws: Draws = {
    names,
    ensembles: ensembles.length,
    walkers: ensembles[0].length,
    interacting: chains[0].ensemble !== undefined,
    thin: chains[0].thin,
    values: Array.from({ length: steps }, (_, step) =>
      tabulate(chains.length * dim, (k) => {
        const c = Math.floor(k / dim);
        return chains[c].values[step][columns[c][k % dim]];
      }),
    ),
  };
  const divergent = chains.reduce((count, chain) => count + chain.divergent, 0);
  return diagnose(draws, { divergent, proposals: steps * chains.length + dropped, notices });
}
