import { Minimize, QrCode, SlidersHorizontal } from "lucide-react";
import { efficiencyOf } from "../../api/runs.ts";
import { compact, digits, percent } from "../../api/views.ts";
import type { DialogName } from "../Header.tsx";
import { Button } from "../parts/Button.tsx";
import { setLayout, useLink } from "../state/link.ts";
import { useLive } from "../state/live.ts";

/** Gives the two figures of a run that a lecture is most often about. */
function Figures() {
  return useLive(({ frames, summary, filters }) => {
    const latest = filters?.[0].record.at(-1);
    if (latest) return `: error ${digits(2)(latest.error)}, ESS ${compact(latest.ess)}`;
    if (filters || !frames?.[0].iteration) return "";
    const ess = summary && efficiencyOf(summary)?.ess;
    const { acceptance } = frames[0];
    const figures = [
      ...(Number.isFinite(acceptance) ? [`${percent(acceptance)}\u00a0accepted`] : []),
      ...(ess ? [`ESS\u00a0${compact(ess)}`] : []),
    ];
    return figures.length > 0 ? `: ${figures.join(", ")}` : "";
  });
}

function Sentence() {
  const { lab, title, preset, view, problems } = useLink();
  if (lab || problems.length > 0) return <b>{title}</b>;
  const sampler = <b>{preset.lanes[0].entry.name}</b>;
  const target = <b>{preset.target.entry.name}</b>;
  return {
    watch: (
      <>
        {sampler} on {target}
        <Figures />
      </>
    ),
    step: (
      <>
        {sampler} on {target}, one move at a time
      </>
    ),
    race: (
      <>
        A race on {target}, at equal {preset.race}
      </>
    ),
    sweep: (
      <>
        A sweep of <b>{view.sweep}</b> on {target}
      </>
    ),
    reproduce: <b>A paper's figures beside ours</b>,
  }[view.mode];
}

interface Props {
  /** The drawer is open. */
  adjusting: boolean;
  onAdjust(): void;
  open(dialog: DialogName): void;
}

/** Says in one sentence what is on the stage, between the way to the controls and the ways out. */
export function Headline({ adjusting, onAdjust, open }: Props) {
  return (
    <header className="headline">
      <Button
        icon={SlidersHorizontal}
        label="Controls"
        title="Controls (C)"
        text="never"
        aria-expanded={adjusting}
        onClick={onAdjust}
      />
      <h1>
        <Sentence />
      </h1>
      <div className="actions">
        <Button
          icon={QrCode}
          label="QR code"
          title="QR code (Q)"
          text="never"
          className="quiet"
          onClick={() => open("qr")}
        />
        <Button
          icon={Minimize}
          label="Leave presenter mode"
          title="Leave presenter mode (P)"
          text="never"
          className="quiet"
          onClick={() => setLayout("page")}
        />
      </div>
    </header>
  );
}
