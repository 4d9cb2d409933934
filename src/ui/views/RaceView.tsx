import { FilterChart } from "../charts/FilterChart.tsx";
import { Stages } from "../charts/Stages.tsx";
import { Axes, Transport } from "../controls/Transport.tsx";
import { LaneFigures } from "../presenter/LaneFigures.tsx";
import { ErrorChart } from "../race/ErrorChart.tsx";
import { LaneHeader } from "../race/LaneHeader.tsx";
import { RaceResult } from "../race/RaceResult.tsx";
import { Standings } from "../race/Standings.tsx";
import { usePresenting, useShows } from "../state/layout.ts";
import { useLink } from "../state/link.ts";
import { LaneField } from "./FieldsPanel.tsx";
import { LaneStage } from "./LaneStage.tsx";

/** Shows the screens' stages, the filters' records or the error against cost, whichever the race is about. */
function RaceChart() {
  const { lanes, target } = useLink().preset;
  const shows = useShows();
  if (target.entry.offers.includes("dynamics")) return shows("error") && <FilterChart />;
  if (lanes[0].traits.schedule.screens && shows("stages"))
    return (
      <section className="card charts stages" aria-label="Stages">
        <Stages />
      </section>
    );
  return (
    shows("error") && (
      <section className="card charts">
        <ErrorChart />
      </section>
    )
  );
}

export function RaceView() {
  const { lanes, target } = useLink().preset;
  const shows = useShows();
  const filtering = target.entry.offers.includes("dynamics");
  const presenting = usePresenting();
  const pictured = shows(filtering ? "fields" : "cloud");
  const truth = filtering && pictured;

  return (
    <div className="view panorama race">
      <section className={`card theatre${pictured ? "" : " bare"}`} aria-label="Lanes">
        {/* Where a lane screens, the one sentence is whether that pays. */}
        {presenting && !lanes[0].traits.schedule.screens && <RaceResult />}
        <header>{pictured && !filtering && <Axes />}</header>
        {(pictured || shows("verdict")) && (
          <div className="lanes" data-count={lanes.length + Number(truth)}>
            {truth && (
              <div className="lane">
                <header>
                  <h2>Truth</h2>
                  <p className="caption">Beside each filter's mean</p>
                </header>
                <LaneField />
              </div>
            )}
            {lanes.map(({ key, entry }, k) => (
              <div key={key} className="lane">
                <LaneHeader lane={k} />
                {truth && <LaneField lane={k} />}
                {pictured && !filtering && (
                  <LaneStage lane={k} name={`Lane ${k + 1}, ${entry.name}`} racing />
                )}
                {presenting && <LaneFigures lane={k} />}
              </div>
            ))}
          </div>
        )}
        <Transport />
      </section>
      <div className="column">
        {shows("stats") && !presenting && (
          <section className="card standings">
            <Standings />
          </section>
        )}
        <RaceChart />
      </div>
    </div>
  );
}
