import type { SweepPoint } from "../../api/runs.ts";
import { bestOfLane, laneNames, sweepColumns, SWEPT } from "../../api/views.ts";
import { Table } from "../parts/Table.tsx";
import { Badge } from "../race/Badge.tsx";
import { useLink } from "../state/link.ts";

export function SweepTable({ points }: { points: SweepPoint[] }) {
  const { preset, view } = useLink();
  const names = laneNames(preset.lanes);
  const best = names.map((_, lane) => bestOfLane(points, lane)?.best);
  const quantity = SWEPT[view.sweep];
  const heading = {
    title: names.length > 1 ? `Sampler and ${quantity}` : quantity[0].toUpperCase() + quantity.slice(1),
    cell: (point: SweepPoint) => (
      <>
        {names.length > 1 && `${names[point.lane]} at `}
        {point.value} {best.includes(point) && <Badge label="Best" />}
      </>
    ),
  };
  return (
    <div className="results-box">
      <Table
        caption="Runs of the sweep"
        columns={[heading, ...sweepColumns]}
        rows={points}
        remark={({ remark }) => remark}
      >
        Costs leave out warm-up. A star is a sampler’s best point, and a hollow one is from a run that was not
        judged ok. Unless Steps is set, each runs until it can be judged, or for a few seconds.
      </Table>
    </div>
  );
}
