import { closeSync, existsSync, fstatSync, openSync, readSync } from "node:fs";
import { sum } from "d3-array";
import { globSync } from "tinyglobby";
import { diagnoseFiles, type ChainFile } from "../api/files.ts";
import { percent } from "../api/views.ts";
import { isNetcdf, loadHdf5 } from "./hdf5.ts";
import { diagnosisText } from "./report.ts";
import { onDisk, print, progressLine } from "./terminal.ts";

const CHUNK_BYTES = 2 ** 18;

/** Windows' shells leave a pattern such as part*.csv to the program. */
function expanded(path: string): string[] {
  if (!/[*?]/.test(path) || existsSync(path)) return [path];
  const pattern = (process.platform === "win32" ? path.replaceAll("\\", "/") : path).replace(
    /[()[\]{}]/g,
    "\\$&",
  );
  const found = globSync(pattern, { expandDirectories: false });
  return found.length > 0 ? found.sort(new Intl.Collator("en", { numeric: true }).compare) : [path];
}

/** The file is open only while a chunk is read, so there may be any number. A pipe stays open, and is read in order. */
function opened(name: string, hear: (bytes: number) => void): ChainFile {
  const reading = <T>(operation: () => T) => onDisk("read", name, operation);
  const handle = reading(() => openSync(name, "r"));
  const stats = fstatSync(handle);
  if (stats.isFile()) closeSync(handle);

  function fill(buffer: Uint8Array, position: number): number {
    if (!stats.isFile()) return readSync(handle, buffer);
    const own = openSync(name, "r");
    try {
      return readSync(own, buffer, 0, buffer.length, position);
    } finally {
      closeSync(own);
    }
  }

  return {
    name,
    size: stats.isFile() ? stats.size : 0,
    *chunks(start) {
      const buffer = new Uint8Array(CHUNK_BYTES);
      for (let at = start, length; (length = reading(() => fill(buffer, at))) > 0; at += length) {
        hear(length);
        yield buffer.subarray(0, length);
      }
    },
  };
}

export async function diagnose(patterns: string[], json?: boolean): Promise<void> {
  const paths = patterns.flatMap(expanded);
  const progress = progressLine();
  let done = 0;
  const files = paths.map((path) =>
    opened(path, (bytes) => {
      done += bytes;
      progress.show(`Reading: ${done <= total ? percent(done / total) : `${Math.round(done / 1e6)} MB`}`);
    }),
  );
  const total = sum(files, ({ size }) => size);
  const hdf5 = paths.some(isNetcdf) ? await loadHdf5() : undefined;
  let diagnosis;
  try {
    diagnosis = diagnoseFiles(files, {
      hdf5,
      onJudged: (share) => progress.show(`Judging: ${percent(share)}`),
    });
  } finally {
    progress.clear();
  }
  print(diagnosis, json, diagnosisText);
}
