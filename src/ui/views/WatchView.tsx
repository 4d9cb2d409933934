import { VIEW_KEYS } from "../../api/links.ts";
import { Chart, CHART_LABELS, TabbedChart } from "../charts/Charts.tsx";
import { FilterChart } from "../charts/FilterChart.tsx";
import { Axes, Transport } from "../controls/Transport.tsx";
import type { PageProps } from "../Page.tsx";
import { Stats } from "../parts/Stats.tsx";
import { Verdict } from "../parts/Verdict.tsx";
import { Experiment } from "../sketch/Experiment.tsx";
import { Sketch } from "../sketch/Sketch.tsx";
import { usePresenting, useShows } from "../state/layout.ts";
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

const STAGES = { sketch: "Set-up", cloud: "Walkers", fit: "Data fit" };
type StageName = keyof typeof STAGES;

/**
 * Says what the theatre shows. Its lead picture is the unknown field or curve, if there is one. The others take turns
 * in one place where they cannot all have room.
 */
function usePictures() {
  const { preset, view } = useLink();
  const shows = useShows();
  const presenting = usePresenting();
  const curveCount = useLive(({ curves }) => curves?.length ?? 0);
  const { sensorLayout, offers, pictured } = preset.target.entry;
  const lead = shows("fields") ? pictured : undefined;
  const available = {
    sketch: sensorLayout !== undefined && shows("sketch"),
    cloud: shows("cloud"),
    fit: lead === "field" ? !offers.includes("dynamics") : presenting && lead === "curves" && curveCount > 1,
  };
  const all = VIEW_KEYS.stage.options.filter((name) => available[name]);
  const turns = presenting ? all : all.length > 2 ? all.filter((name) => name !== "fit") : [];
  const current = turns.includes(view.stage) ? view.stage : turns[0];
  return { lead, turns, shown: all.filter((name) => name === current || !turns.includes(name)) };
}

export function PictureTabs() {
  const { turns, shown } = usePictures();
  const choose = (stage: StageName) => edit({ "view.stage": stage });
  return (
    turns.length > 1 && (
      <div className="tabs" role="group" aria-label="Picture">
        {turns.map((stage) => (
          <button key={stage} aria-current={shown.includes(stage)} onClick={() => choose(stage)}>
            {STAGES[stage]}
          </button>
        ))}
      </div>
    )
  );
}

function Theatre({ lead, shown }: ReturnType<typeof usePictures>) {
  const presenting = usePresenting();
  const [sketch, cloud, fit] = VIEW_KEYS.stage.options.map((name) => shown.includes(name));
  return (
    <section className={`card theatre${lead || sketch || cloud ? "" : " bare"}`} aria-label="Walkers">
      {!presenting && lead === "field" && <FieldsPanel />}
      {!presenting && lead === "curves" && (
        <div className="pair">
          <Curves />
        </div>
      )}
      {!presenting && (
        <header>
          <PictureTabs />
          {sketch ? <Experiment /> : cloud && <Legend />}
          {cloud && <Axes />}
        </header>
      )}
      {shown.length > 0 && (
        <div className="pair">
          {presenting && lead === "field" && <FieldsPanel />}
          {presenting && lead === "curves" && <Curves to={1} />}
          {sketch && <Sketch />}
          {cloud && <LaneStage lane={0} name="Walker cloud" />}
          {fit && (
            <div className="fill">
              <Curves from={lead === "curves" ? 1 : 0} />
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
  const presenting = usePresenting();
  const pictures = usePictures();
  const charts = chartsShown(view);
  // A column is worth its width only if there is both a chart to put in it and a picture to put beside it.
  const panorama = charts.length === 0 || (!pictures.lead && pictures.shown.length === 0);
  return (
    <div className={`view watch${panorama ? " panorama" : ""}`}>
      <Theatre {...pictures} />
      <div className="column">
        {shows("stats") && !presenting && (
          <Stats onCheck={view.layout === "page" ? () => open("device") : undefined} />
        )}
        {shows("verdict") && <LiveVerdict />}
        {shows("verdict") && <Modes />}
        {preset.target.entry.offers.includes("dynamics") ? (
          charts.length > 0 && <FilterChart />
        ) : view.layout === "page" ? (
          <TabbedChart />
        ) : (
          charts.map((kind) => (
            <section key={kind} className="card charts" aria-label={CHART_LABELS[kind].name}>
              <Chart kind={kind} />
            </section>
          ))
        )}
      </div>
    </div>
  );
}
