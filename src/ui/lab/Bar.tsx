import { Pause, Play, RotateCcw, Square } from "lucide-react";
import type { SetUp } from "../../api/runs.ts";
import { Button } from "../parts/Button.tsx";
import type { LabJob } from "./job.ts";
import type { Playback } from "./playback.ts";
import type { Solution } from "./worker.ts";

interface Props {
  job: LabJob<Solution, SetUp>;
  /** A prediction is awaited. */
  held: boolean;
  playback: Playback;
  quantity: number;
  onQuantity(quantity: number): void;
}

function Player({ solution: { frames, axis }, playback }: { solution: Solution; playback: Playback }) {
  const at = Number(frames[playback.frame].at.toPrecision(3));
  return (
    <>
      <Button
        icon={playback.playing ? Pause : Play}
        label={playback.playing ? "Pause" : "Play"}
        text="never"
        className="primary round"
        onClick={playback.toggle}
      />
      <label className="field scrubber">
        <span>
          {axis!.name} <b>{at}</b>
        </span>
        <input
          type="range"
          max={frames.length - 1}
          value={playback.frame}
          aria-valuetext={String(at)}
          onChange={({ target }) => playback.seek(target.valueAsNumber)}
        />
      </label>
    </>
  );
}

/** Shows progress and cancel while a case is solved, and afterwards the means to play it. */
export function Bar({ job, held, playback, quantity, onQuantity }: Props) {
  const { status, progress, value: solution } = job;
  if (held)
    return (
      <div className="transport">
        <Button icon={Play} label="Solve" text="never" className="primary round" onClick={job.restart} />
        <p className="caption">Make a prediction, and it is solved.</p>
      </div>
    );
  if (status === "running") {
    const label = progress?.label ?? "Solving";
    return (
      <div className="transport">
        <Button icon={Square} label="Cancel" onClick={job.cancel} />
        <div className="progress">
          <span>{label}</span>
          <progress value={progress?.share ?? 0} aria-label={label} />
        </div>
      </div>
    );
  }
  const names = solution?.frames[0].pictures.map(({ name }) => name) ?? [];
  const choiceless = solution?.frames.length === 1 && names.length === 1;
  return (
    <div className={`transport${choiceless ? " aside" : ""}`}>
      {solution && solution.frames.length > 1 ? (
        <Player solution={solution} playback={playback} />
      ) : (
        <p className="caption grow">
          {solution ? `Both solutions show the ${names[quantity]}.` : status === "paused" && "Cancelled."}
          {solution && <span className="aside"> Click a block to see its basis functions.</span>}
        </p>
      )}
      {names.length > 1 && (
        <div className="tabs" role="group" aria-label="Quantity">
          {names.map((name, k) => (
            <button key={name} aria-current={k === quantity} onClick={() => onQuantity(k)}>
              {name}
            </button>
          ))}
        </div>
      )}
      <Button
        icon={RotateCcw}
        label="Solve again"
        text={solution ? "never" : "always"}
        className={solution ? "round" : "primary"}
        onClick={job.restart}
      />
    </div>
  );
}
