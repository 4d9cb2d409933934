import { whole } from "../../run/format.ts";
import { CHART_LABELS, Chart, ChartTabs } from "../charts/Charts.tsx";
import { Axes, Transport } from "../controls/Transport.tsx";
import { Stats } from "../parts/Stats.tsx";
import { Verdict } from "../parts/Verdict.tsx";
import { useShows } from "../state/layout.ts";
import { useLink } from "../state/link.ts";
import { useLive } from "../state/live.ts";
import { usePalette } from "../state/theme.ts";
import { chartsShown } from "../state/transport.ts";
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

export function WatchView() {
  const { preset, view } = useLink();
  const shows = useShows();
  const pictured = shows("fields") ? preset.target.entry.pictured : undefined;
  const charts = chartsShown(view);
  return (
    <div className="view watch">
      <section className={`card theatre${pictured || shows("cloud") ? "" : " bare"}`} aria-label="Walkers">
        {pictured === "field" && <FieldsPanel />}
        {pictured === "curves" && (
          <div className="pair">
            <Curves />
          </div>
        )}
        {shows("cloud") && (
          <header>
            <Legend />
            <Axes />
          </header>
        )}
        {(pictured === "field" || shows("cloud")) && (
          <div className="pair">
            {shows("cloud") && <LaneStage lane={0} name="Walker cloud" />}
            {pictured === "field" && <Curves />}
          </div>
        )}
        <Transport />
      </section>
      <div className="column">
        {shows("stats") && <Stats />}
        {shows("verdict") && <LiveVerdict />}
        {view.layout === "embed" ? (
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
