import { useMemo } from "react";
import { linkOf, problemsOf } from "../../api/links.ts";
import { planSweep, type SweepPoint } from "../../api/runs.ts";
import { useJob } from "../state/job.ts";
import { useLink } from "../state/link.ts";

/** Runs the sweep that the link describes, unless it is `held`. */
export function useSweep(held: boolean) {
  const { settings, preset, view } = useLink();
  const plan = useMemo(() => {
    try {
      return { total: planSweep(settings).length, problems: [] };
    } catch (error) {
      return { total: 0, problems: problemsOf(error) };
    }
  }, [settings]);
  const key = plan.total > 0 && !held ? `${linkOf(preset)} ${view.sweep} ${view.from} ${view.to}` : undefined;
  const job = useJob<SweepPoint>(key, (api, each) => api.sweep(settings, each));
  return { ...plan, job };
}
