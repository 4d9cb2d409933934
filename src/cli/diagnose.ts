import { existsSync } from "node:fs";
import { sum } from "d3-array";
import { globSync } from "tinyglobby";
import { diagnoseFiles } from "../api/files.ts";
import { percent } from "../api/views.ts";
import { opened } from "../node/disk.ts";
import { isNetcdf, loadHdf5 } from "../node/hdf5.ts";
import { diagnosisText } from "./report.ts";
import { print, progressLine } from "./terminal.ts";

/** Windows' shells leave a pattern such as part*.csv to the program. */
export function expanded(path: string): string[] {
  if (!/[*?]/.test(path) || existsSync(path)) return [path];
  const pattern = (process.platform === "win32" ? path.replaceAll("\\", "/") : path).replace(
    /[()[\]{}]/g,
    "\\$&",
  );
  const found = globSync(pattern, { expandDirectories: false });
  return found.length > 0 ? found.sort(new Intl.Collator("en", { numeric: true }).compare) : [path];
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
