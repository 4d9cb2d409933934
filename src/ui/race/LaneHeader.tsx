import type { Summary } from "../../api/runs.ts";
import { digits } from "../../api/views.ts";
import { VerdictLine } from "../parts/Verdict.tsx";
import { usePresenting, useShows } from "../state/layout.ts";
import { useLink } from "../state/link.ts";
import { usePalette } from "../state/theme.ts";
import { Badge } from "./Badge.tsx";
import { firstClause } from "./first-clause.ts";
import { useRace } from "./lanes.ts";

/** A bias of a few per cent cannot be seen in a histogram, so it is given as a number. */
function Variance({ summary, coordinate }: { summary?: Summary; coordinate: number }) {
  const { name, sd, exactSd } = summary?.parameters[coordinate] ?? {};
  if (!sd || !exactSd) return null;
  return (
    <p className="lane-note">
      Variance of {name}: <b>{digits(3)(sd ** 2)}</b>, exact {digits(3)(exactSd ** 2)}
    </p>
  );
}

/** Gives the first clause of the gravest finding. The verdict itself says that a sampler is biased. */
function Reason({ summary }: { summary?: Summary }) {
  const finding = summary?.steps && summary.verdict !== "ok" ? summary.warnings[0] : undefined;
  if (!finding || finding.code === "biased") return null;
  return <p className="lane-note">{firstClause(finding.message)}</p>;
}

export function LaneHeader({ lane }: { lane: number }) {
  const { preset, view } = useLink();
  const { series } = usePalette();
  // The reasons are given in full in the standings, where those have them.
  const presenting = usePresenting();
  const shows = useShows();
  const tabled = shows("stats") && !presenting;
  const { names, summaries, result, title } = useRace();
  return (
    <header>
      <h2>
        <i className="swatch" style={{ background: series[lane] }} />
        {names[lane]} {result?.winner === lane && <Badge label={title} />}
      </h2>
      {shows("verdict") && <VerdictLine summary={summaries[lane]} />}
      {shows("verdict") && !tabled && <Reason summary={summaries[lane]} />}
      {preset.lanes.some(({ traits }) => !traits.guarantees.exact) && (
        <Variance summary={summaries[lane]} coordinate={view.x - 1} />
      )}
    </header>
  );
}
