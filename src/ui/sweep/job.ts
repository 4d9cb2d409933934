import { useMemo } from "react";
import { linkOf, problemsOf, type Problem } from "../../api/links.ts";
import { planSweep, type SweepPoint } from "../../api/runs.ts";
import { laneNames, sweepRecords } from "../../api/views.ts";
import { useRecords } from "../charts/registry.ts";
import { release } from "../lesson/progress.ts";
import { useJob } from "../state/job.ts";
import { useLink } from "../state/link.ts";

/** Runs the sweep that the link describes, unless it is `held`, and offers its points so far for export. */
export function useSweep(held: boolean) {
  const { settings, preset, view } = useLink();
  const plan = useMemo((): { total: number; problems: Problem[] } => {
    try {
      return { total: planSweep(settings).length, problems: [] };
    } catch (error) {
      return { total: 0, problems: problemsOf(error) };
    }
  }, [settings]);
  const key = plan.total > 0 && !held ? `${linkOf(preset)} ${view.sweep} ${view.from} ${view.to}` : undefined;
  const job = useJob<SweepPoint>(key, (api, each, done) => api.sweep(settings, each, done));
  useRecords("Sweep", sweepRecords(job.results, laneNames(preset.lanes), view.sweep));
  return { ...plan, job: held ? { ...job, restart: () => release(view) } : job };
}
