import type { Summary } from "../../api/runs.ts";
import { digits } from "../../api/views.ts";
import { VerdictLine } from "../parts/Verdict.tsx";
import { useLink } from "../state/link.ts";
import { usePalette } from "../state/theme.ts";
import { Badge } from "./Badge.tsx";
import { useRace } from "./lanes.ts";

/** A bias of a few per cent cannot be seen in a histogram, so it is given as a number. */
function Variance({ summary, coordinate }: { summary?: Summary; coordinate: number }) {
  const { name, sd, exactSd } = summary?.parameters[coordinate] ?? {};
  if (!sd || !exactSd) return null;
  return (
    <p className="variance">
      Variance of {name} <b>{digits(3)(sd ** 2)}</b>, exact {digits(3)(exactSd ** 2)}
    </p>
  );
}

export function LaneHeader({ lane }: { lane: number }) {
  const { preset, view } = useLink();
  const { series } = usePalette();
  const { names, summaries, result, title } = useRace();
  return (
    <header className="lane-header">
      <h2>
        <i className="swatch" style={{ background: series[lane] }} />
        {names[lane]} {result?.winner === lane && <Badge label={title} />}
      </h2>
      <VerdictLine summary={summaries[lane]} />
      {preset.lanes.some(({ traits }) => !traits.guarantees.exact) && (
        <Variance summary={summaries[lane]} coordinate={view.x - 1} />
      )}
    </header>
  );
}
