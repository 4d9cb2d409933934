/** What a check of the visitor's device found. */
import { version } from "../../../package.json";

export interface Verdict {
  name: string;
  result: string;
  /** Absent from a fact or a measurement. */
  passed?: boolean;
  /** Of the whole check, up to and with this. */
  share: number;
}

export const markOf = ({ passed }: Verdict) => (passed === undefined ? "" : passed ? "pass" : "FAIL");

/** As a Markdown table, for pasting into a bug report. */
export const reportText = (verdicts: Verdict[]) =>
  [
    `Walkerlab ${version}, device check`,
    "",
    "| Check | | Result |",
    "| --- | --- | --- |",
    ...verdicts.map((each) => `| ${each.name} | ${markOf(each)} | ${each.result.replace(/[|\n]/g, " ")} |`),
    "",
  ].join("\n");
