import { modeColumns, otherModesText, percent } from "../../api/views.ts";
import { useLive } from "../state/live.ts";
import { Table } from "./Table.tsx";

const LISTED = 50;
const PARAMETERS = 4;
/** The heading has room for this many weights. */
const LABELLED = 4;

/** Shows the modes' weights as one bar, which opens into a table of where they are. */
export function Modes() {
  const summary = useLive((state) => state.summary);
  const modes = summary?.modes;
  if (!modes) return null;
  const weights =
    modes
      .slice(0, LABELLED)
      .map(({ weight }) => percent(weight))
      .join(" · ") + (modes.length > LABELLED ? " …" : "");
  return (
    <details className="card modes">
      <summary>
        <strong>{modes.length} modes</strong> {modes[0].weightError === null ? "of unknown weight" : weights}
        <span className="weights" aria-hidden>
          {modes.slice(0, LISTED).map(({ weight }, k) => (
            <i key={k} style={{ width: `${100 * weight}%` }} />
          ))}
        </span>
      </summary>
      <Table caption="Modes" columns={modeColumns(summary, PARAMETERS)} rows={modes.slice(0, LISTED)}>
        Weights, and where each mode peaks. {otherModesText(modes, LISTED)}
      </Table>
    </details>
  );
}
