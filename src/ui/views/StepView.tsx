import { useEffect, useEffectEvent, useMemo, useState } from "react";
import { groupSizeOf, VIEW_KEYS } from "../../api/links.ts";
import { Field } from "../controls/Field.tsx";
import { Skew } from "../controls/Sidebar.tsx";
import { Axes, Transport } from "../controls/Transport.tsx";
import { BEAT, MoveOverlay } from "../stage/MoveOverlay.tsx";
import { Stage } from "../stage/Stage.tsx";
import { edit, useLink } from "../state/link.ts";
import { live, useLive } from "../state/live.ts";
import { usePalette } from "../state/theme.ts";
import { useTakeOver, useTransport } from "../state/transport.ts";
import type { Move } from "../worker/messages.ts";
import { MoveExplanation } from "./MoveExplanation.tsx";
import { startAt } from "./LaneStage.tsx";
import { thinned } from "./thinned.ts";

/** This says how long each beat is held. */
const BEAT_MS = [700, 1000, 1500, 1500, 1700];

/** Asks the worker for one move at a time, and reveals each beat by beat. */
function useMove(row: number, subject: string) {
  const { playing } = useTransport();
  const ready = useLive(({ status }) => status === "paused");
  const [shown, setShown] = useState<{ subject: string; move: Move; beat: number }>();
  const [asking, setAsking] = useState(false);
  const current = shown?.subject === subject ? shown : undefined;

  async function advance() {
    if (current && current.beat < BEAT.verdict) return setShown({ ...current, beat: current.beat + 1 });
    if (asking || !ready) return;
    setAsking(true);
    const move = await live.ask((session) => session.traceMove(row));
    setAsking(false);
    if (move) setShown({ subject, move, beat: BEAT.walker });
  }
  const proceed = useEffectEvent(advance);
  useEffect(() => {
    const timer =
      playing && ready ? setTimeout(() => proceed(), current ? BEAT_MS[current.beat] : 0) : undefined;
    return () => clearTimeout(timer);
  }, [playing, ready, current, asking]);
  useTakeOver({ step: advance });
  return current;
}

export function StepView() {
  return useLink().preset.target.entry.offers.includes("dynamics") ? (
    <p className="card placeholder grow">
      A filter moves all its particles together. To take one observation at a time, press Step in the Watch
      view.
    </p>
  ) : (
    <OneMove />
  );
}

function OneMove() {
  const link = useLink();
  const { preset, view } = link;
  const { runId } = useTransport();
  const { series } = usePalette();
  const scene = useLive((state) => state.scene);
  const resting = useLive(({ frames }) => frames?.[0].cloud);
  const row = Math.min(view.walker, preset.walkers) - 1;
  const shown = useMove(row, `${runId} ${row} ${view.x} ${view.y}`);
  const { traits } = preset.lanes[0];
  const size = groupSizeOf(preset);
  const groups = preset.walkers / size;
  const moved = shown?.move.cloud;
  const cloud = useMemo(() => moved ?? resting?.subarray(0, 2 * preset.walkers), [moved, resting, preset]);
  const few = useMemo(() => cloud && thinned(cloud, size), [cloud, size]);
  const colours = few?.groups.map((group) => series[group === Math.floor(row / size) ? 0 : 1]) ?? [];
  const [own, others] =
    groups === 2 ? ["its own half", "the other half"] : ["its own group", "the other groups"];

  return (
    <div className="view step">
      <section className="card theatre" aria-label="One move">
        <header>
          <ul className="legend">
            <li>
              <i className="swatch" style={{ background: series[0] }} />
              {groups > 1 ? own : "other walkers"}
            </li>
            {groups > 1 && (
              <li>
                <i className="swatch" style={{ background: series[1] }} />
                {others}
              </li>
            )}
            {scene && scene.source !== "exact density" && <li>contours from {scene.source}</li>}
            <li className="aside">
              {few && few.rows.length < preset.walkers
                ? `${few.rows.length} of ${preset.walkers} are shown. Click one to follow it`
                : "Click a walker to follow it"}
            </li>
          </ul>
          <Axes />
        </header>
        <Stage
          name="One move"
          scene={scene}
          faint
          dots={few && { cloud: few.cloud, group: 1, colours }}
          overlay={(geometry) =>
            shown && (
              <MoveOverlay
                key={shown.move.iteration}
                {...shown}
                geometry={geometry}
                strip={view.x === view.y}
              />
            )
          }
          onPick={(walker) => edit({ "view.walker": String((few?.rows[walker] ?? walker) + 1) })}
          onDrop={(place) => startAt(link, place)}
        />
        <Transport />
      </section>
      <div className="column">
        <section className="card" aria-label="The move, in words">
          {shown ? (
            <MoveExplanation {...shown} traits={traits} />
          ) : (
            <p className="about">Press Play or Step to watch one real move, as the kernel made it.</p>
          )}
        </section>
        {view.layout !== "embed" && (
          <div className="card knobs">
            {view.layout === "page" && (
              <Field name="view.walker" spec={{ ...VIEW_KEYS.walker, max: Math.max(2, preset.walkers) }} />
            )}
            <Skew caption="Skew the target: an affine-invariant sampler makes the same moves, skewed, with the same ratios." />
          </div>
        )}
      </div>
    </div>
  );
}
