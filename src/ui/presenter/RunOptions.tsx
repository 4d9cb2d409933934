import { ChartTabs } from "../charts/Charts.tsx";
import { Axes, Transport } from "../controls/Transport.tsx";
import { Stats } from "../parts/Stats.tsx";
import { Standings } from "../race/Standings.tsx";
import { Experiment } from "../sketch/Experiment.tsx";
import { useLink } from "../state/link.ts";
import { PictureTabs } from "../views/WatchView.tsx";

/** Shows, in the presenter's drawer, what the page has around its pictures. */
export function RunOptions() {
  const { preset, view, problems } = useLink();
  if (problems.length > 0) return null;
  const { sensorLayout, offers } = preset.target.entry;
  const watching = view.mode === "watch";
  return (
    <>
      {watching && <PictureTabs />}
      {watching && !offers.includes("dynamics") && <ChartTabs />}
      <Axes />
      <Transport />
      {watching && sensorLayout && <Experiment />}
      {watching && <Stats />}
      {view.mode === "race" && (
        <section className="card">
          <Standings />
        </section>
      )}
    </>
  );
}
