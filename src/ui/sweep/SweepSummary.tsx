import { Trophy } from "lucide-react";
import type { SweepPoint } from "../../api/runs.ts";
import { bestText, laneNames } from "../../api/views.ts";
import "../race/results.css";
import { useLink } from "../state/link.ts";

/** Says in one sentence which value is best. */
export function SweepSummary({ points, total }: { points: SweepPoint[]; total: number }) {
  const { preset, view } = useLink();
  return (
    <p className="result">
      <Trophy aria-hidden />
      {points.some(({ reliable, efficiency }) => reliable && efficiency) ? (
        <span>
          Most ESS per evaluation{points.length < total && " so far"}:{" "}
          <strong>{bestText(points, laneNames(preset.lanes), view.sweep)}</strong>.
        </span>
      ) : (
        `No best value${points.length < total ? " yet" : ""}: no run has a reliable ESS.`
      )}
    </p>
  );
}
