import { useEffect, useEffectEvent, useState, type ReactNode } from "react";
import { digits, whole } from "../../run/format.ts";
import { VIEW_KEYS } from "../../run/keys.ts";
import { OUTCOME } from "../../samplers/population.ts";
import { Field } from "../controls/Field.tsx";
import { Skew } from "../controls/Sidebar.tsx";
import { Axes, Transport } from "../controls/Transport.tsx";
import { BEAT, MoveOverlay } from "../stage/MoveOverlay.tsx";
import { Stage } from "../stage/Stage.tsx";
import { edit, useLink } from "../state/link.ts";
import { live, useLive } from "../state/live.ts";
import { usePalette } from "../state/theme.ts";
import { onNudge, useTransport } from "../state/transport.ts";
import type { Move } from "../worker/messages.ts";
import { startAt } from "./LaneStage.tsx";

/** How long each beat is held. */
const BEAT_MS = [700, 1000, 1500, 1500, 1700];

const OUTCOMES = {
  [OUTCOME.accepted]: "Accepted: the walker moves.",
  [OUTCOME.rejected]: "Rejected: the walker stays, and its place counts again.",
  [OUTCOME.nonFinite]: "Rejected: the density is not finite there.",
  [OUTCOME.divergent]: "Rejected: the trajectory diverged.",
} as Record<number, string>;

const signed = (x: number) =>
  (Math.abs(x) < 1e5 ? (Math.abs(x) < 5e-4 ? 0 : x).toFixed(3) : digits(3)(x)).replace(/^-/, "−");

/** Asks the worker for one move at a time, and reveals each beat by beat. */
function useMove(row: number, subject: string) {
  const { playing } = useTransport();
  const ready = useLive(({ status }) => status === "paused");
  const [shown, setShown] = useState<{ subject: string; move: Move; beat: number }>();
  const [asking, setAsking] = useState(false);
  const current = shown?.subject === subject ? shown : undefined;

  const proceed = useEffectEvent(async () => {
    if (current && current.beat < BEAT.verdict) return setShown({ ...current, beat: current.beat + 1 });
    if (asking || !ready) return;
    setAsking(true);
    const move = await live.ask((session) => session.narrate(row));
    setAsking(false);
    if (move) setShown({ subject, move, beat: BEAT.walker });
  });
  useEffect(() => {
    const timer =
      playing && ready ? setTimeout(() => proceed(), current ? BEAT_MS[current.beat] : 0) : undefined;
    return () => clearTimeout(timer);
  }, [playing, ready, current, asking]);
  useEffect(() => onNudge(() => proceed()), []);
  return current;
}

function Account({
  move,
  beat,
  interacting,
  joint,
}: {
  move: Move;
  beat: number;
  interacting: boolean;
  joint?: boolean;
}) {
  const { partners, path, logDensity, logRatio, uniform, outcome } = move;
  const change = logDensity.to - logDensity.from;
  const helpers =
    partners.length > 0
      ? `${partners.length === 1 ? "One partner is" : `${partners.length} partners are`} drawn from the other half of the ensemble.`
      : interacting
        ? "The other walkers together shape the move."
        : "This sampler needs no partners.";
  const ratio = Math.exp(logRatio);
  const beats: [string, ReactNode][] = [
    [
      "Walker",
      `Number ${move.row + 1} is at (${move.from.map(signed).join(", ")}), in iteration ${whole(move.iteration)}.`,
    ],
    ["Partners", helpers],
    [
      "Proposal",
      `${path.length > 1 ? `A path of ${path.length} evaluations ends` : "It lands"} at (${(path.at(-1) ?? move.from).map(signed).join(", ")}).`,
    ],
    [
      "Ratio",
      <dl key="ratio" className="sum">
        <dt>log π at the proposal</dt>
        <dd>{signed(logDensity.to)}</dd>
        <dt>− log π at the walker</dt>
        <dd>{signed(-logDensity.from)}</dd>
        <dt>{joint ? "+ correction, and the other walkers' terms" : "+ the move's correction"}</dt>
        <dd>{signed(logRatio - change)}</dd>
        <dt>= log r</dt>
        <dd>{signed(logRatio)}</dd>
      </dl>,
    ],
    [
      "Verdict",
      <>
        {outcome !== OUTCOME.nonFinite &&
          `The uniform draw ${uniform.toFixed(3)} is ${uniform < ratio ? "below" : "above"} r = ${ratio > 1e4 ? "10,000 and more" : digits(3)(ratio)}. `}
        <strong className={outcome === OUTCOME.accepted ? "ok" : "bad"}>{OUTCOMES[outcome]}</strong>
      </>,
    ],
  ];
  return (
    <ol className="account">
      {beats.map(([title, text], k) => (
        <li
          key={title}
          className={k > beat ? "ahead" : undefined}
          aria-current={k === beat ? "step" : undefined}
        >
          <h3>{title}</h3>
          <div>{text}</div>
        </li>
      ))}
    </ol>
  );
}

export function StepView() {
  const link = useLink();
  const { preset, view } = link;
  const { runId } = useTransport();
  const { series } = usePalette();
  const scene = useLive((state) => state.scene);
  const resting = useLive(({ frames }) => frames?.[0].cloud);
  const row = Math.min(view.walker, preset.walkers) - 1;
  const shown = useMove(row, `${runId} ${row} ${view.x} ${view.y}`);
  const { interacting, joint } = preset.lanes[0].traits;
  const cloud = shown?.move.cloud ?? resting?.subarray(0, 2 * preset.walkers);
  const halves = row < preset.walkers / 2 ? [series[0], series[1]] : [series[1], series[0]];

  return (
    <div className="view step">
      <section className="card theatre" aria-label="One move">
        <header>
          <ul className="legend">
            <li>
              <i className="swatch" style={{ background: series[0] }} />
              {interacting ? "its own half" : "other walkers"}
            </li>
            {interacting && (
              <li>
                <i className="swatch" style={{ background: series[1] }} />
                the other half
              </li>
            )}
            <li>Click a walker to follow it</li>
          </ul>
          <Axes />
        </header>
        <Stage
          name="One move"
          scene={scene}
          faint
          dots={
            cloud && {
              cloud,
              group: interacting ? preset.walkers / 2 : preset.walkers,
              colours: interacting ? halves : series,
            }
          }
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
          onPick={(walker) => edit({ "view.walker": String(walker + 1) })}
          onDrop={(place) => startAt(link, place)}
        />
        <Transport />
      </section>
      <div className="column">
        <section className="card" aria-label="The move, in words">
          {shown ? (
            <Account {...shown} interacting={interacting} joint={joint} />
          ) : (
            <p className="about">Press Play or Step to watch one real move, as the kernel made it.</p>
          )}
        </section>
        <div className="card">
          <Field name="view.walker" spec={{ ...VIEW_KEYS.walker, max: Math.max(2, preset.walkers) }} />
          <Skew />
          <p className="caption">
            Skew the target: an affine-invariant sampler makes the same moves, skewed, with the same ratios.
          </p>
        </div>
      </div>
    </div>
  );
}
