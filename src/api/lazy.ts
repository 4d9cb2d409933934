/** The page loads these parts only when they are first used. */
export const loadSweeps = () => import("../runtime/sweep.ts");
export const loadReproductions = () => import("../content/reproductions/index.ts");
export const loadThumbnails = () => import("../present/figures/thumbnail.ts");
export const loadDeviceCheck = () => import("../content/device-check/check.ts");
export const loadCheck = () => import("../runtime/check/check.ts");
export const loadCsv = () => import("../io/csv.ts");
export const loadNpz = () => import("../io/npz.ts");
export const loadWriter = () => import("../io/writer.ts");
export const loadWorkbooks = () => import("../tables/workbook.ts");
