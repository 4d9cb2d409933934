/** This is how the page and the command reach reproductions and the device check. */
export { markOf, reportText, type Verdict } from "../content/device-check/report.ts";
export { reproductions } from "../content/reproductions/index.ts";
export { labReproductions } from "../content/reproductions/lab/index.ts";
export {
  comparisonColumns,
  type Comparison,
  type Reproduction,
} from "../content/reproductions/reproduction.ts";
