import { filterColumns, raceColumns, standingOf } from "../../api/views.ts";
import { Table } from "../parts/Table.tsx";
import { VerdictLine } from "../parts/Verdict.tsx";
import { useLink } from "../state/link.ts";
import { useLive } from "../state/live.ts";
import { Badge } from "./Badge.tsx";
import { useRace } from "./lanes.ts";
import { RaceResult } from "./RaceResult.tsx";

export function Standings() {
  const { race, target, warmup } = useLink().preset;
  const filtering = target.entry.offers.includes("dynamics");
  const engine = useLive((state) => state.engine?.description);
  const frames = useLive((state) => state.frames);
  const { names, summaries, result, title } = useRace();
  // A summary takes a while, whereas the counts come with every frame.
  const rows = summaries.map((summary, lane) => {
    const frame = frames?.[lane];
    const counts = frame && {
      steps: Math.max(0, frame.iteration - warmup),
      evaluations: frame.evaluations,
      seconds: frame.seconds,
      acceptance: frame.acceptance,
    };
    return { ...standingOf(summary), ...counts, lane };
  });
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
