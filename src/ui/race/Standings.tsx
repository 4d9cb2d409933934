import { filterColumns, raceColumns } from "../../api/views.ts";
import { Table } from "../parts/Table.tsx";
import { useLink } from "../state/link.ts";
import { useLive } from "../state/live.ts";
import { useLaneSummaries } from "./lanes.ts";

export function Standings() {
  const { race, target } = useLink().preset;
  const filtering = target.entry.offers.includes("dynamics");
  const engine = useLive((state) => state.engine?.description);
  const summaries = useLaneSummaries();
  return (
    <Table caption="Standings" columns={filtering ? filterColumns : raceColumns} rows={summaries}>
      At equal {race}
      {engine && `, on ${engine}`}.{" "}
      {filtering
        ? "Stages, ESS and error are means over the observations."
        : "Costs include warm-up, and an ESS counts only as far as its verdict allows."}
    </Table>
  );
}
