/** This module describes what can be said for or against a run. */
import type { Problem } from "./input-error.ts";

export type Fix = NonNullable<Problem["fix"]>;

export type Verdict = "ok" | "unsure" | "bad";

export interface Finding {
  code: string;
  message: string;
  /** `ok` marks what is worth knowing but does not make the draws less trustworthy. */
  severity: Verdict;
  /** This is the remedy, where it is a change to the run's link. */
  fix?: Fix;
}

export const finding = (severity: Verdict, code: string, message: string, fix?: Fix): Finding => ({
  severity,
  code,
  message,
  ...(fix && { fix }),
});
