import { Code } from "lucide-react";
import { useState } from "react";
import { CONTROLS, PANELS, type View } from "../../api/links.ts";
import { isAttachment } from "../../api/models.ts";
import { CopyButton } from "../parts/CopyButton.tsx";
import { Notice } from "../parts/Notice.tsx";
import { QrCaveat, QrCode } from "../parts/QrCode.tsx";
import type { Part } from "../state/layout.ts";
import { addressOf, amended, useLink } from "../state/link.ts";
import { useRefused } from "../state/refusal.ts";
import { Dialog, type Closable } from "./Dialog.tsx";

/** These are the parts that each view can do without. The rest of it is always shown. */
const OPTIONAL: Record<View["mode"] | "lab", { panels: readonly Part[]; controls: readonly Part[] }> = {
  watch: { panels: PANELS, controls: CONTROLS },
  step: { panels: [], controls: CONTROLS.filter((part) => part !== "speed") },
  race: { panels: ["cloud", "fields", "stats", "verdict", "error", "stages"], controls: CONTROLS },
  sweep: { panels: ["stats"], controls: ["target", "sampler", "skew", "settings"] },
  reproduce: { panels: [], controls: [] },
  lab: { panels: ["stats", "error"], controls: ["transport", "settings"] },
};

const REFUSED = "Your latest change to the model was refused, so the link holds what came before it.";
const TOO_LARGE =
  'These data are too large for a link, so it runs only in this browser. Press "Save project" under the data, and send that file.';

function Choices({
  legend,
  options,
  value,
  onChange,
}: {
  legend: string;
  options: readonly string[];
  value: string;
  onChange(value: string): void;
}) {
  const chosen = value.split(",");
  if (options.length === 0) return null;
  return (
    <fieldset>
      <legend>{legend}</legend>
      {options.map((option) => (
        <label key={option} className="checkbox">
          <input
            type="checkbox"
            checked={chosen.includes(option)}
            onChange={() =>
              onChange(options.filter((each) => chosen.includes(each) !== (each === option)).join())
            }
          />
          {option}
        </label>
      ))}
    </fieldset>
  );
}

export function Share({ onClose }: Closable) {
  const { lab, view, settings, preset } = useLink();
  const optional = OPTIONAL[lab ? "lab" : view.mode];
  const [panels, setPanels] = useState(view.panels);
  const [controls, setControls] = useState(view.controls);
  const address = addressOf(
    amended({ "view.layout": "embed", "view.panels": panels, "view.controls": controls }),
  );
  // Each lane adds a row to the standings, with its verdict's reason.
  const height = !lab && view.mode === "race" ? 440 + 90 * preset.lanes.length : 560;
  const code = `<iframe src="${address.replaceAll("&", "&amp;")}" title="Walkerlab" width="100%" height="${height}" style="border:0"></iframe>`;
  return (
    <Dialog title="Share" onClose={onClose}>
      {useRefused() && <Notice mild problem={{ message: REFUSED }} />}
      {isAttachment(settings["target.data"]) && <Notice mild problem={{ message: TOO_LARGE }} />}
      <figure className="qr">
        <QrCode />
        <figcaption className="caption">
          <QrCaveat /> Outside this dialog, <kbd>Q</kbd> fills the screen with it.
        </figcaption>
      </figure>
      <h3>Embed in a course page</h3>
      <Choices legend="Panels" options={optional.panels} value={panels} onChange={setPanels} />
      <Choices legend="Controls" options={optional.controls} value={controls} onChange={setControls} />
      <textarea aria-label="Embed code" readOnly rows={4} value={code} />
      <footer className="inline">
        <a href={address} target="_blank" rel="noreferrer" className="grow">
          Preview
        </a>
        <CopyButton icon={Code} label="Copy code" className="primary" content={() => code} />
      </footer>
    </Dialog>
  );
}
