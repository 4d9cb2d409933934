import type { SweepPoint } from "../../api/runs.ts";
import { compact, digits, percent, type Column } from "../../api/views.ts";
import { Table } from "../parts/Table.tsx";
import { useLink } from "../state/link.ts";

export function SweepTable({ points: results }: { points: SweepPoint[] }) {
  const { preset, view } = useLink();
  const columns: Column<SweepPoint>[] = [
    { title: "Sampler", cell: ({ lane }) => preset.lanes[lane].entry.name },
    { title: view.sweep, cell: ({ value }) => String(value) },
    { title: "Accepted", cell: ({ acceptance }) => percent(acceptance) },
    { title: "τ", cell: ({ efficiency }) => digits(3)(efficiency?.tau) },
    { title: "ESS per second", cell: ({ efficiency }) => compact(efficiency?.perSecond) },
    { title: "ESS per evaluation", cell: ({ efficiency }) => digits(2)(efficiency?.perEvaluation) },
    { title: "Verdict", wordy: true, cell: ({ reliable, remark }) => (reliable ? "ok" : (remark ?? "")) },
  ];

  return (
    <Table caption="Runs of the sweep" columns={columns} rows={results}>
      A hollow point is from a run that was not judged ok. Unless Steps is set, each runs until it can be
      judged, or for a few seconds.
    </Table>
  );
}
