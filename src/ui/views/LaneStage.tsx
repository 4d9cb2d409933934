import { Stage } from "../stage/Stage.tsx";
import { usePresenting } from "../state/layout.ts";
import { edit, useLink, type Link } from "../state/link.ts";
import { useLive } from "../state/live.ts";
import { usePalette } from "../state/theme.ts";

/** Restarts the run with its cloud centred on a point of the stage. */
export function startAt({ preset, view }: Link, place: number[]): void {
  const [across, up] = [view.x, view.y].map((axis) => `start.${preset.target.names[axis - 1]}`);
  const drawn = preset.init === "exact" || preset.init === "prior";
  const [x, y] = place.map((value) => String(Number(value.toPrecision(4))));
  edit({ [up]: y, [across]: x, ...(drawn && { init: "default" }) });
}

/** Shows one lane's live stage. In a race a colour is a lane, and otherwise an ensemble. */
export function LaneStage({ lane, name, racing }: { lane: number; name: string; racing?: boolean }) {
  const link = useLink();
  const { series } = usePalette();
  const scene = useLive((state) => state.scene);
  const cloud = useLive(({ frames }) => frames?.[lane]?.cloud);
  const histograms = useLive((state) => state.histograms?.[lane]);
  const dots = cloud && { cloud, group: link.preset.walkers, colours: racing ? [series[lane]] : series };
  // A race and the presenter have no legend to say where contours come from. Every lane has the first one's.
  const legendless = usePresenting() || racing;
  const estimated = legendless && scene && scene.source !== "exact density";
  const note = lane === 0 ? [`contours from ${scene?.source}`, "sampled contours"] : ["lane 1's contours"];
  return (
    <Stage
      key={`${link.view.x} ${link.view.y}`}
      name={name}
      scene={scene}
      dots={dots}
      note={estimated ? note : undefined}
      histograms={histograms}
      onDrop={(place) => startAt(link, place)}
    />
  );
}
