import { Dices, Undo2 } from "lucide-react";
import { Field } from "../controls/Field.tsx";
import { Button } from "../parts/Button.tsx";
import { edit, useLink } from "../state/link.ts";

/** Shows what every inverse problem lets the user change. */
export function Experiment() {
  const { entry, params } = useLink().preset.target;
  return (
    <div className="experiment">
      <Field key={entry.id} name="target.noise" spec={{ ...entry.params.noise, label: "Noise" }} />
      <Button
        icon={Dices}
        label="New truth"
        className="quiet"
        onClick={() => edit({ "target.draw": String(Number(params.draw) + 1) })}
      />
      <Button
        icon={Undo2}
        label="Standard truth, noise and sensors"
        text="never"
        className="quiet"
        onClick={() =>
          edit({ "target.draw": undefined, "target.noise": undefined, "target.sensors": undefined })
        }
      />
    </div>
  );
}
