/** This module judges files of draws, in whichever of the known formats each is. */
import { rollup } from "d3-array";
import { diagnoseImported, type Diagnosis } from "../diagnostics/diagnose.ts";
import { validated, type Validated } from "../diagnostics/loo.ts";
import type { Finding } from "../entries/findings.ts";
import { InputError } from "../entries/input-error.ts";
import { listed } from "../numerics/format.ts";
import { isZip } from "../tables/text.ts";
import { readDelimited } from "./chains/delimited.ts";
import { inMemory, type ChainFile } from "./chains/file.ts";
import { gathered } from "./chains/gathered.ts";
import { isHdf5, readNetcdf } from "./chains/netcdf.ts";
import { readNpz } from "./chains/npz.ts";
import { ChainStore, type BUDGET } from "./chains/store.ts";
import type { Hdf5 } from "./hdf5.ts";

export interface DiagnoseOptions {
  /** NetCDF files are opened by name, with this. */
  hdf5?: Hdf5;
  budget?: typeof BUDGET;
  /** This hears what share of the parameters has been judged. */
  onJudged?(share: number): void;
}

function read(file: ChainFile, store: ChainStore, hdf5?: Hdf5): Finding[] {
  // A pipe can be read only once, so the chunk that shows the format is handed on.
  const chunks = file.chunks(0)[Symbol.iterator]();
  const first: Uint8Array = chunks.next().value ?? new Uint8Array();
  if (isZip(first)) return readNpz(file, store);
  if (isHdf5(first) && hdf5) return readNetcdf(hdf5, file.name, store);
  if (isHdf5(first) || /^CDF[^\w]/.test(String.fromCharCode(...first.subarray(0, 4))))
    throw new InputError(
      `${file.name} can be read only as NetCDF-4, under a name that ends in .nc. Save it so.`,
    );
  function* all() {
    yield first;
    yield* { [Symbol.iterator]: () => chunks };
  }
  return readDelimited(file, all(), store);
}

/** What several files have in common is said once. */
function merged(byFile: { name: string; findings: Finding[] }[]): Finding[] {
  const all = byFile.flatMap(({ name, findings }) => findings.map((each) => ({ name, each })));
  const together = rollup(
    all,
    (same): Finding => {
      const [{ each }] = same;
      if (each.code !== "left-out") return each;
      return { ...each, message: `${listed(same.map(({ name }) => name))}: ${each.message}` };
    },
    ({ each }) => (each.code === "left-out" ? each.message : each.code),
  );
  return [...together.values()];
}

/** Judges the files of one run, and cross-validates it if it has `log_lik`. */
export function validateFiles(
  files: (ChainFile | { name: string; bytes: Uint8Array })[],
  { hdf5, budget, onJudged }: DiagnoseOptions = {},
): Validated {
  const store = new ChainStore(budget);
  const byFile = files.map((file) => ({
    name: file.name,
    findings: read("bytes" in file ? inMemory(file) : file, store, hdf5),
  }));
  const { draws, background } = gathered(store);
  const diagnosis = diagnoseImported(
    draws,
    { ...background, notices: [...merged(byFile), ...background.notices] },
    onJudged,
  );
  return validated(diagnosis, draws);
}

export const diagnoseFiles = (...given: Parameters<typeof validateFiles>): Diagnosis =>
  validateFiles(...given).diagnosis;
