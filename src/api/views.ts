/** This is how the page and the command reach tables and figures as plain data. */
export { largest, minus } from "../numerics/algebra/vectors.ts";
export { mean, tabulate } from "../numerics/arrays.ts";
export { compact, digits, percent, rhatText, stemOf, whole } from "../numerics/format.ts";
export type { Point, Site } from "../pde/device/sensors.ts";
export { catalog, type Catalog, type CatalogEntry } from "../present/catalog.ts";
export {
  chartsOf,
  CORNER_BINS,
  RANK_BINS,
  type ChartData,
  type ChartKind,
} from "../present/figures/charts.ts";
export { centreOf, histogram, widened, type Interval, type Level } from "../present/figures/density.ts";
export {
  linesPicture,
  pointsOf,
  posteriorPictures,
  type CurvePicture,
  type FieldPicture,
  type LinesPicture,
} from "../present/figures/posterior.ts";
export {
  exactScene,
  recentDraws,
  sampledScene,
  valuesOf,
  type Axis,
  type Scene,
} from "../present/figures/scene.ts";
export type { Thumbnail } from "../present/figures/thumbnail.ts";
export { laneNames, raceResult } from "../present/race-result.ts";
export { filterColumns, raceColumns, standingOf, type Standing } from "../present/race-table.ts";
export {
  againstOneStage,
  numbered,
  payoffText,
  readingColumns,
  savingText,
  stageColumns,
  termColumns,
} from "../present/stage-tables.ts";
export { evidenceText, looText, summaryColumns, verdictText } from "../present/summary-table.ts";
export { bestOfLane, bestText, sweepColumns, sweepRecords, SWEPT } from "../present/sweep-table.ts";
export type { Column } from "../tables/column.ts";
export type { Boundary, Raster, SensorLayout, TruthField } from "../targets/display.ts";

export { modeColumns, otherModesText } from "../present/mode-table.ts";
