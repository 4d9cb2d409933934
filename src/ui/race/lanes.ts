import type { Summary } from "../../api/runs.ts";
import { useLive } from "../state/live.ts";

/** Gives the latest summary of each lane, or none before the first. */
export function useLaneSummaries(): Summary[] {
  const summary = useLive((state) => state.summary);
  return summary ? (summary.lanes ?? [summary]) : [];
}
