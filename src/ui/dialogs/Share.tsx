import { Code } from "lucide-react";
import { useState } from "react";
import { CONTROLS, PANELS } from "../../api/links.ts";
import { CopyButton } from "../parts/CopyButton.tsx";
import { QrCode } from "../parts/QrCode.tsx";
import { addressOf, amended, useLink } from "../state/link.ts";
import { Dialog, type Closable } from "./Dialog.tsx";

/** The lab always shows its pictures. */
const LAB_PANELS = ["stats", "error"];
const LAB_CONTROLS = ["transport", "settings"];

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
  return (
    <fieldset>
      <legend>{legend}</legend>
      {options.map((option) => (
        <label key={option} className="check">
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
  const { lab, view } = useLink();
  const [panels, setPanels] = useState(view.panels);
  const [controls, setControls] = useState(view.controls);
  const address = addressOf(
    amended({ "view.layout": "embed", "view.panels": panels, "view.controls": controls }),
  );
  const code = `<iframe src="${address.replaceAll("&", "&amp;")}" title="Walkerlab" width="100%" height="560" style="border:0"></iframe>`;
  return (
    <Dialog title="Share" onClose={onClose}>
      <QrCode />
      <h3>Embed in a course page</h3>
      <Choices legend="Panels" options={lab ? LAB_PANELS : PANELS} value={panels} onChange={setPanels} />
      <Choices
        legend="Controls"
        options={lab ? LAB_CONTROLS : CONTROLS}
        value={controls}
        onChange={setControls}
      />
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
