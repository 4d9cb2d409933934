import { sweepsOf, VIEW_KEYS } from "../../api/links.ts";
import { Field } from "../controls/Field.tsx";
import { useLink } from "../state/link.ts";

export function SweepControls() {
  const { preset } = useLink();
  const { sweep, from, to } = VIEW_KEYS;
  return (
    <>
      <Field name="view.sweep" spec={{ ...sweep, options: sweepsOf(preset) }} />
      <Field name="view.from" spec={from} blank="default" />
      <Field name="view.to" spec={to} blank="default" />
    </>
  );
}
