/** This module describes what a check of the visitor's device found. */
import { version } from "../../../package.json";

export interface Verdict {
  name: string;
  result: string;
  /** A plain fact or a measurement neither passes nor fails. */
  passed?: boolean;
  /** This much of the whole check is done once this item is. */
  share: number;
}

export const markOf = ({ passed }: Verdict) => (passed === undefined ? "" : passed ? "pass" : "FAIL");

/** Formats the report as a Markdown table, for pasting into a bug report. */
export const reportText = (verdicts: Verdict[]) =>
  [
    `Walkerlab ${version}, device check`,
    "",
    "| Check | | Result |",
    "| --- | --- | --- |",
    ...verdicts.map((each) => `| ${each.name} | ${markOf(each)} | ${each.result.replace(/[|\n]/g, " ")} |`),
    "",
  ].join("\n");
