import { FilterChart } from "../charts/FilterChart.tsx";
import { Stages } from "../charts/Stages.tsx";
import { Axes, Transport } from "../controls/Transport.tsx";
import { ErrorChart } from "../race/ErrorChart.tsx";
import { LaneHeader } from "../race/LaneHeader.tsx";
import { Standings } from "../race/Standings.tsx";
import { useLink } from "../state/link.ts";
import { LaneField } from "./FieldsPanel.tsx";
import { LaneStage } from "./LaneStage.tsx";

export function RaceView() {
  const { lanes, target } = useLink().preset;
  const filtering = target.entry.offers.includes("dynamics");

  return (
    <div className="view race">
      <section className="card theatre" aria-label="Lanes">
        <header>{!filtering && <Axes />}</header>
        <div className="lanes" data-count={lanes.length}>
          {filtering && (
            <div className="lane">
              <header>
                <h2>Truth</h2>
                <p className="verdict-line">Each filter's mean is beside it</p>
              </header>
              <LaneField />
            </div>
          )}
          {lanes.map(({ key, entry }, k) => (
            <div key={key} className="lane">
              <LaneHeader lane={k} />
              {filtering ? (
                <LaneField lane={k} />
              ) : (
                <LaneStage lane={k} name={`Lane ${k + 1}, ${entry.name}`} racing />
              )}
            </div>
          ))}
        </div>
        <Transport />
      </section>
      <section className="card standings">
        <Standings />
      </section>
      {filtering ? (
        <FilterChart />
      ) : lanes[0].traits.schedule.screens ? (
        <section className="card charts" aria-label="Stages">
          <Stages />
        </section>
      ) : (
        <section className="card charts">
          <ErrorChart />
        </section>
      )}
    </div>
  );
}
