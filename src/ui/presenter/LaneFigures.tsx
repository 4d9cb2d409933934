import { filterColumns, raceColumns } from "../../api/views.ts";
import { useStandings } from "../race/standings-rows.ts";
import { useLink } from "../state/link.ts";

/** Puts a lane's chief standings under its picture, since a table would take the pictures' height. */
export function LaneFigures({ lane }: { lane: number }) {
  const filtering = useLink().preset.target.entry.offers.includes("dynamics");
  const row = useStandings().at(lane);
  const columns = (filtering ? filterColumns : raceColumns).filter(({ minor }) => !minor);
  return (
    <dl className="figures">
      {columns.map(({ title, cell }) => (
        <div key={title}>
          <dt>{title}</dt>
          <dd>{row ? cell(row) : "–"}</dd>
        </div>
      ))}
    </dl>
  );
}
