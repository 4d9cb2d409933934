import { Dices, Pause, Play, RotateCcw, Square, StepForward } from "lucide-react";
import { RUN_KEYS, VIEW_KEYS } from "../../api/links.ts";
import { Button } from "../parts/Button.tsx";
import { useShows } from "../state/layout.ts";
import { edit, useLink } from "../state/link.ts";
import { useLive } from "../state/live.ts";
import { useTransport } from "../state/transport.ts";
import { whole } from "../../api/views.ts";
import { Field } from "./Field.tsx";

export const newSeed = () => edit({ seed: String(Math.floor(Math.random() * 1e5)) });

function Progress() {
  const { warmup, steps, ess, target } = useLink().preset;
  const { cancel } = useTransport();
  const setUp = useLive((state) => (state.status === "loading" ? state.setUp : undefined));
  const iteration = useLive(({ frames }) => frames?.[0].iteration ?? 0);
  if (setUp) {
    const { label = "Setting up", share } = setUp;
    return (
      <>
        <div className="progress">
          <span>{label}</span>
          <progress value={share} aria-label={label} />
        </div>
        <Button icon={Square} label="Cancel" onClick={cancel} />
      </>
    );
  }
  const unit = target.entry.offers.includes("dynamics") ? "Observation" : "Step";
  const [label, done, all] =
    iteration < warmup
      ? ["Warm-up", iteration, warmup]
      : [unit, iteration - warmup, ess === undefined ? steps : undefined];
  return (
    <div className="progress">
      <span>
        {label} <b>{whole(done)}</b>
        {all !== undefined && ` of ${whole(all)}`}
        {all === undefined && ess !== undefined && `, until ESS ${whole(ess)}`}
      </span>
      {all !== undefined && <progress value={done} max={all} aria-label={label} />}
    </div>
  );
}

export function Transport() {
  const { playing, toggle, step, reset } = useTransport();
  const { view } = useLink();
  const shows = useShows();
  if (!shows("transport") && !shows("speed")) return null;
  return (
    <div className="transport">
      {shows("transport") && (
        <>
          <Button
            icon={playing ? Pause : Play}
            label={playing ? "Pause" : "Play"}
            text="never"
            className="primary round"
            onClick={toggle}
          />
          <Button icon={StepForward} label="Step" text="never" className="round" onClick={step} />
          <Button icon={RotateCcw} label="Reset" text="never" className="round" onClick={reset} />
          <Progress />
        </>
      )}
      {shows("speed") && view.mode !== "step" && (
        <div className="inline">
          <label htmlFor="speed">Speed</label>
          <select
            id="speed"
            value={view.speed}
            onChange={({ target }) => edit({ "view.speed": target.value })}
          >
            {VIEW_KEYS.speed.options.map((option) => (
              <option key={option} value={option}>
                {Number(option) ? `${option}/s` : option}
              </option>
            ))}
          </select>
        </div>
      )}
      {shows("settings") && (
        <div className="inline">
          <Field name="seed" spec={RUN_KEYS.seed} />
          <Button icon={Dices} label="Roll again" text="never" className="quiet" onClick={newSeed} />
        </div>
      )}
    </div>
  );
}

/** Chooses the two coordinates on show. */
export function Axes() {
  const { preset, view } = useLink();
  const { names } = preset.target;
  if (!useShows()("axes") || names.length < 3) return null;
  return (["x", "y"] as const).map((axis) => (
    <div key={axis} className="inline">
      <label htmlFor={axis}>{VIEW_KEYS[axis].label}</label>
      <select
        id={axis}
        value={view[axis]}
        onChange={({ target }) => edit({ [`view.${axis}`]: target.value })}
      >
        {names.slice(0, VIEW_KEYS[axis].max).map((name, j) => (
          <option key={name} value={j + 1}>
            {name}
          </option>
        ))}
      </select>
    </div>
  ));
}
