import { useId, useState, type ChangeEvent } from "react";
import { whole } from "../../api/views.ts";
import { Prose } from "./Prose.tsx";
import { spansOf } from "./tex-spans.ts";

interface Props {
  label: string;
  /** The label is only for screen readers, and stands in as the placeholder. */
  unlabelled?: boolean;
  placeholder?: string;
  multiline?: boolean;
  /** It is never typeset. */
  plain?: boolean;
  max: number;
  value: string;
  onChange(value: string): void;
}

/** Takes some of a lesson's words, and typesets them as they are written if they hold TeX. */
export function TextField({ label, unlabelled, placeholder, multiline, plain, max, value, onChange }: Props) {
  const id = useId();
  // A paste that is too long stays in the field to be shortened, since cutting it would lose its end unnoticed.
  const [overlong, setOverlong] = useState<{ text: string; kept: string }>();
  const shown = overlong?.kept === value ? overlong.text : value;
  const control = {
    id,
    value: shown,
    placeholder: unlabelled ? label : placeholder,
    "aria-label": unlabelled ? label : undefined,
    "aria-invalid": shown.length > max,
    onChange({ target: { value: text } }: ChangeEvent<HTMLInputElement | HTMLTextAreaElement>) {
      const kept = text.slice(0, max);
      setOverlong(text === kept ? undefined : { text, kept });
      onChange(kept);
    },
  };
  return (
    <div className="text-field">
      {!unlabelled && <label htmlFor={id}>{label}</label>}
      {multiline ? <textarea rows={2} {...control} /> : <input autoComplete="off" {...control} />}
      {shown.length > max && (
        <strong role="alert" className="bad">
          This has {whole(shown.length)} characters, and only the first {whole(max)} are kept. Shorten it.
        </strong>
      )}
      {!plain && spansOf(value).some(({ kind }) => kind !== "text") && (
        <p className="typeset">
          <Prose text={value} />
        </p>
      )}
    </div>
  );
}
