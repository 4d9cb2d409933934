import { VIEW_KEYS } from "../../api/links.ts";
import { Field } from "../controls/Field.tsx";

export function SweepControls() {
  const { sweep, from, to } = VIEW_KEYS;
  return (
    <>
      <Field name="view.sweep" spec={sweep} />
      <Field name="view.from" spec={from} blank="default" />
      <Field name="view.to" spec={to} blank="default" />
    </>
  );
}
