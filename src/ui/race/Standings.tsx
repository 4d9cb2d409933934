import { filterColumns, raceColumns } from "../../api/views.ts";
import { Table } from "../parts/Table.tsx";
import { VerdictLine } from "../parts/Verdict.tsx";
import { useLink } from "../state/link.ts";
import { useLive } from "../state/live.ts";
import { Badge } from "./Badge.tsx";
import { useRace } from "./lanes.ts";
import { RaceResult } from "./RaceResult.tsx";
import { useStandings } from "./standings-rows.ts";

export function Standings() {
  const { race, target } = useLink().preset;
  const filtering = target.entry.offers.includes("dynamics");
  const engine = useLive((state) => state.engine?.description);
  const { names, result, title } = useRace();
  const rows = useStandings();
  type Row = (typeof rows)[number];
  const heading = {
    title: "Sampler",
    cell: ({ lane }: Row) => (
      <>
        {names[lane]} {result?.winner === lane && <Badge label={title} />}
      </>
    ),
  };
  const verdictOf = ({ summary }: Row) => (
    <>
      <VerdictLine summary={summary} />{" "}
      {summary.steps > 0 && summary.verdict !== "ok" && summary.warnings[0]?.message}
    </>
  );
  return (
    <div className="results-box">
      <RaceResult />
      <Table<Row>
        caption="Standings"
        columns={[heading, ...(filtering ? filterColumns : raceColumns)]}
        rows={rows}
        remark={verdictOf}
      >
        At equal {race}
        {engine && `, on ${engine}`}.{" "}
        {filtering
          ? "Stages, ESS and error are means over the observations."
          : "Costs include warm-up, and only a reliable lane can win."}
      </Table>
    </div>
  );
}
