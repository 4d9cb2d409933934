import { VIEW_KEYS } from "../../api/links.ts";
import { Chart, CHART_LABELS, ChartTabs } from "../charts/Charts.tsx";
import { FilterChart } from "../charts/FilterChart.tsx";
import { Axes, Transport } from "../controls/Transport.tsx";
import type { PageProps } from "../Page.tsx";
import { Stats } from "../parts/Stats.tsx";
import { Verdict } from "../parts/Verdict.tsx";
import { Experiment } from "../sketch/Experiment.tsx";
import { Sketch } from "../sketch/Sketch.tsx";
import { useShows } from "../state/layout.ts";
import { edit, useLink } from "../state/link.ts";
import { useLive } from "../state/live.ts";
import { usePalette } from "../state/theme.ts";
import { chartsShown } from "../state/transport.ts";
import { whole } from "../../api/views.ts";
import { Modes } from "../parts/Modes.tsx";
import { Curves, FieldsPanel } from "./FieldsPanel.tsx";
import { LaneStage } from "./LaneStage.tsx";

function Legend() {
  const { walkers, ensembles } = useLink().preset;
  const { series } = usePalette();
  const shown = useLive(({ frames }) => (frames?.[0].cloud.length ?? Infinity) / 2);
  const source = useLive(({ scene }) => scene?.source);
  const exact = useLive(({ scene }) => scene?.axes[0].marginal !== undefined);
  return (
    <ul className="legend">
      <li>
        {series.slice(0, Math.min(ensembles, Math.ceil(shown / walkers))).map((colour) => (
          <i key={colour} className="swatch" style={{ background: colour }} />
        ))}
        {ensembles} × {whole(walkers)} walkers{shown < walkers * ensembles && `, ${whole(shown)} shown`}
      </li>
      <li>
        <i className="swatch bar" />
        sampled
      </li>
      {exact && (
        <li>
          <i className="swatch line" />
          exact
        </li>
      )}
      {source && source !== "exact density" && <li>contours from {source}</li>}
    </ul>
  );
}

function LiveVerdict() {
  return <Verdict summary={useLive((state) => state.summary)} />;
}

const STAGES = { sketch: "Set-up", cloud: "Walkers" };

function Theatre() {
  const { preset, view } = useLink();
  const shows = useShows();
  const { sensorLayout, offers } = preset.target.entry;
  const pictured = shows("fields") ? preset.target.entry.pictured : undefined;
  const curves = pictured === "field" && !offers.includes("dynamics");
  // Where curves take half the room, the sketch and the cloud take turns in the other.
  const turns = curves && sensorLayout && shows("sketch") && shows("cloud");
  const sketch = sensorLayout && shows("sketch") && (!turns || view.stage === "sketch");
  const cloud = shows("cloud") && (!turns || view.stage === "cloud");
  return (
    <section className={`card theatre${pictured || sketch || cloud ? "" : " bare"}`} aria-label="Walkers">
      {pictured === "field" && <FieldsPanel />}
      {pictured === "curves" && (
        <div className="pair">
          <Curves />
        </div>
      )}
      <header>
        {turns && (
          <div className="tabs">
            {VIEW_KEYS.stage.options.map((stage) => (
              <button
                key={stage}
                aria-current={stage === view.stage}
                onClick={() => edit({ "view.stage": stage })}
              >
                {STAGES[stage]}
              </button>
            ))}
          </div>
        )}
        {sketch ? <Experiment /> : cloud && <Legend />}
        {cloud && <Axes />}
      </header>
      {(curves || sketch || cloud) && (
        <div className="pair">
          {sketch && <Sketch />}
          {cloud && <LaneStage lane={0} name="Walker cloud" />}
          {curves && (
            <div className="fill">
              <Curves />
            </div>
          )}
        </div>
      )}
      <Transport />
    </section>
  );
}

export function WatchView({ open }: Pick<PageProps, "held" | "open">) {
  const { preset, view } = useLink();
  const shows = useShows();
  const charts = chartsShown(view);
  return (
    <div className="view watch">
      <Theatre />
      <div className="column">
        {shows("stats") && <Stats onCheck={view.layout === "page" ? () => open("device") : undefined} />}
        {shows("verdict") && <LiveVerdict />}
        {shows("verdict") && <Modes />}
        {preset.target.entry.offers.includes("dynamics") ? (
          charts.length > 0 && <FilterChart />
        ) : view.layout === "embed" ? (
          charts.map((kind) => (
            <section key={kind} className="card charts" aria-label={CHART_LABELS[kind].name}>
              <Chart kind={kind} />
            </section>
          ))
        ) : (
          <ChartTabs />
        )}
      </div>
    </div>
  );
}
