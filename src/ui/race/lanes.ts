import { useMemo } from "react";
import type { Summary } from "../../api/runs.ts";
import { laneNames, raceResult } from "../../api/views.ts";
import { useLink } from "../state/link.ts";
import { useLive } from "../state/live.ts";

/** Gives each lane's name and latest summary, and who is ahead. */
export function useRace() {
  const { preset } = useLink();
  const summary = useLive((state) => state.summary);
  const done = useLive(({ status }) => status === "done");
  return useMemo(() => {
    const reported = summary ? (summary.lanes ?? [summary]) : [];
    // For a moment after a change of lanes, the summaries are still the last race's.
    const summaries: Summary[] = reported.length === preset.lanes.length ? reported : [];
    const result = summaries.length > 1 && summaries[0].steps > 0 ? raceResult(preset, summaries) : undefined;
    return { names: laneNames(preset.lanes), summaries, result, title: done ? "Winner" : "Ahead" };
  }, [preset, summary, done]);
}
