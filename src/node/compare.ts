import type { Comparison } from "../diagnostics/comparison.ts";
import { validateFiles } from "../io/chains.ts";
import { compareWith, pathsOf, type SavedRuns } from "../io/compare.ts";
import { opened } from "./disk.ts";
import { isNetcdf, loadHdf5 } from "./hdf5.ts";

/** Compares runs, of which some may be files on disk. */
export async function compareSaved(
  runs: SavedRuns,
  onJudged?: (path: string, share: number) => void,
): Promise<Comparison> {
  const needsHdf5 = Object.values(runs ?? {})
    .flatMap(pathsOf)
    .some(isNetcdf);
  const hdf5 = needsHdf5 ? await loadHdf5() : undefined;
  return compareWith(runs, (paths) =>
    validateFiles(
      paths.map((path) => opened(path)),
      { hdf5, onJudged: (share) => onJudged?.(paths[0], share) },
    ),
  );
}
