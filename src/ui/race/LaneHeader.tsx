import { VerdictLine } from "../parts/Verdict.tsx";
import { useLink } from "../state/link.ts";
import { usePalette } from "../state/theme.ts";
import { useLaneSummaries } from "./lanes.ts";

export function LaneHeader({ lane }: { lane: number }) {
  const { lanes } = useLink().preset;
  const { series } = usePalette();
  const summaries = useLaneSummaries();
  return (
    <header>
      <h2>
        <i className="swatch" style={{ background: series[lane] }} />
        {lanes[lane].entry.name}
      </h2>
      <VerdictLine summary={summaries[lane]} />
    </header>
  );
}
