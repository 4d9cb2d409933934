import { greatest } from "d3-array";
import type { SweepPoint } from "../../api/runs.ts";

/** Says in one sentence which value is best. */
export function SweepSummary({ points, total }: { points: SweepPoint[]; total: number }) {
  const best = greatest(
    points.filter(({ reliable }) => reliable),
    ({ efficiency }) => efficiency?.perEvaluation,
  );
  return (
    <p>
      {best ? `Best${points.length < total ? " so far" : ""}: ${best.value}.` : "No run has been judged ok."}
    </p>
  );
}
