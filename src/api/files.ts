/** This is how the page and the command reach draws, projects and presets as files. */
export type { ComparedRun, Comparison } from "../diagnostics/comparison.ts";
export { diagnoseFiles } from "../io/chains.ts";
export type { ChainFile } from "../io/chains/file.ts";
export { csv, posteriorCsv } from "../io/csv.ts";
export type { Hdf5 } from "../io/hdf5.ts";
export { netcdf } from "../io/netcdf.ts";
export { checkNpzSize, npz } from "../io/npz.ts";
export { readPoints } from "../io/points.ts";
export {
  formatPresets,
  MAX_NAME_LENGTH,
  MAX_PRESETS_FILE_BYTES,
  merged,
  parsePresets,
  type SavedPreset,
} from "../io/presets.ts";
export { formatProject, isProject, openProject } from "../io/project.ts";
export type { DrawWriter, Statistics } from "../io/writer.ts";
