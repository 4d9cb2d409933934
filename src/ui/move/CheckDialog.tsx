/** This dialog checks one lane's sampler in a worker, and shows what was found. */
import { CircleCheck, CircleX, TriangleAlert } from "lucide-react";
import { useEffect, useMemo, useState } from "react";
import { CHECK_VERDICTS, type Check, type TargetCheck } from "../../api/check.ts";
import { formatLink } from "../../api/links.ts";
import { percent } from "../../api/views.ts";
import { Plot } from "../charts/Plot.tsx";
import { Dialog, type Closable } from "../dialogs/Dialog.tsx";
import { Notice } from "../parts/Notice.tsx";
import { useJob } from "../state/job.ts";
import { useLink } from "../state/link.ts";
import { live } from "../state/live.ts";
import { usePalette } from "../state/theme.ts";
import { excessFigure, histogramFigure } from "./check-figures.ts";

const ICONS = { ok: CircleCheck, unsure: TriangleAlert, bad: CircleX };

function Mark({ verdict }: Pick<Check, "verdict">) {
  const { tone } = CHECK_VERDICTS[verdict];
  const Icon = ICONS[tone];
  return <Icon role="img" aria-label={verdict} className={tone} />;
}

function Figures({ target }: { target: TargetCheck }) {
  const palette = usePalette();
  const [histogram, excess] = useMemo(
    () => [histogramFigure, excessFigure].map((draw) => draw(target, target.shown!, palette)),
    [target, palette],
  );
  return (
    <div className="check-figures">
      <Plot name="The walkers against exact draws" figure={histogram} />
      <Plot name="The excess of walkers in each tenth of the target" figure={excess} />
    </div>
  );
}

function Result({ check: { verdict, message, targets, decisive } }: { check: Check }) {
  const [chosen, setChosen] = useState(decisive);
  const target = targets[chosen];
  return (
    <>
      <div className="check-verdict" role="status">
        <h3>
          <Mark verdict={verdict} />
          {CHECK_VERDICTS[verdict].title}
        </h3>
        <p>{message}</p>
      </div>
      <div className="check-targets" role="group" aria-label="Targets">
        {targets.map((each, k) => (
          <button key={k} type="button" aria-pressed={k === chosen} onClick={() => setChosen(k)}>
            <Mark verdict={each.verdict} />
            {each.name}
            <span className="caption">D = {each.dim}</span>
          </button>
        ))}
      </div>
      {target.shown && <Figures target={target} />}
      <p className="about">
        {target.message} {target.shown && `${percent(target.acceptance)} of the proposals were accepted.`}
      </p>
    </>
  );
}

export function CheckDialog({ lane, onClose }: Closable & { lane: string }) {
  const { settings } = useLink();
  const { status, results, error } = useJob<number | Check>(`${lane} ${formatLink(settings)}`, (api, each) =>
    api.checkSampler(settings, lane, each),
  );
  const running = status === "running";
  useEffect(() => (running ? live.standAside() : undefined), [running]);
  const latest = results.at(-1) ?? 0;
  return (
    <Dialog title="Check my sampler" onClose={onClose}>
      <div className="sampler-check">
        {error && <Notice problem={{ message: error }} />}
        {typeof latest === "object" ? (
          <Result check={latest} />
        ) : (
          !error && (
            <>
              <p className="about">
                Thousands of walkers begin as exact draws from several targets, and make your move. If it is
                right, they stay exact draws.
              </p>
              <progress value={latest} aria-label="Checking" />
            </>
          )
        )}
      </div>
    </Dialog>
  );
}
