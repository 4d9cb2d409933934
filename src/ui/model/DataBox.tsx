import { useId, useMemo, useState } from "react";
import {
  count,
  counted,
  dataVariablesOf,
  exampleWithData,
  isAttachment,
  packData,
  previewOf,
  splitChoices,
  withChoices,
  type Choices,
  type CompiledModel,
} from "../../api/models.ts";
import { Button } from "../parts/Button.tsx";
import { DataPreview, Remarks } from "./DataPreview.tsx";
import { textOf, type Draft } from "./draft.ts";

/** Longer data are shown only in part, and cannot be edited here. */
const MAX_EDITED_LENGTH = 20_000;
const PREVIEW = 600;

interface Props {
  /** The data are in the form that a link holds. */
  value: string;
  /** This is the draft that was last compiled, and `model` what came of it. */
  judged: Draft;
  model?: CompiledModel;
  invalid: boolean;
  /** The link has these very data. */
  linked: boolean;
  onChange(value: string): void;
}

function partsOf(value: string): { choices: Choices; body: string } {
  const text = textOf(value);
  try {
    return splitChoices(text);
  } catch {
    // The damaged line is shown, so that it can be removed.
    return { choices: { columns: new Map() }, body: text };
  }
}

/** The data are read again only when they or the data block change. A slip elsewhere in the program changes neither. */
function usePreview({ source, extra }: Draft, open: boolean) {
  const latest = useMemo(() => JSON.stringify(dataVariablesOf(source)), [source]) as string | undefined;
  const [declared, setDeclared] = useState(latest ?? "[]");
  if (latest !== undefined && latest !== declared) setDeclared(latest);
  const text = useMemo(() => textOf(extra), [extra]);
  return useMemo(() => (open ? previewOf(JSON.parse(declared), text) : undefined), [declared, text, open]);
}

export function DataBox({ value, judged, model, invalid, linked, onChange }: Props) {
  const id = useId();
  const { choices, body } = partsOf(value);
  const long = body.length > MAX_EDITED_LENGTH;
  const example = useMemo(() => (long ? undefined : exampleWithData(body)), [body, long]);
  const borrowed = example !== undefined && example.code !== judged.source;
  // An example needs no checking, and its box stays small.
  const [asked, setAsked] = useState<boolean>();
  const open = asked ?? (example === undefined || invalid);
  const preview = usePreview(judged, open);
  const rows = model?.reading.rows;
  const size = rows
    ? counted(rows, "row")
    : long
      ? `${count(body.length / 1000)} kB`
      : counted(body.trimEnd().split("\n").length, "line");
  const place = !linked
    ? "not in use"
    : isAttachment(value)
      ? "too large for the link: share a project"
      : "carried in the link";
  return (
    <div className="data">
      <header>
        <label htmlFor={id}>Data</label>
        <span className="caption grow">{body && `${size}, ${place}`}</span>
        {value && <Button label="Clear" className="quiet" onClick={() => onChange("")} />}
      </header>
      <textarea
        id={id}
        rows={3}
        wrap="off"
        spellCheck={false}
        placeholder="Paste JSON, CSV or spreadsheet cells here, or drop a file on the page."
        aria-invalid={invalid}
        readOnly={long}
        value={long ? `${body.slice(0, PREVIEW)}…` : body}
        onChange={({ target }) => onChange(packData(withChoices(target.value, choices)))}
        onPaste={({ clipboardData }) =>
          long && onChange(packData(clipboardData.getData("text").replace(/\r\n?/g, "\n")))
        }
      />
      {borrowed && <Remarks notices={[`These are still the data of the example "${example.title}".`]} />}
      {body.trim() !== "" && (
        <details
          open={open}
          onToggle={({ currentTarget }) => currentTarget.open !== open && setAsked(currentTarget.open)}
        >
          <summary>What was read</summary>
          {preview && (
            <DataPreview
              preview={preview}
              choices={choices}
              inputs={model?.inputs}
              notices={model?.reading.notices ?? preview.notices}
              onChoose={(next) => onChange(packData(withChoices(body, next)))}
            />
          )}
        </details>
      )}
    </div>
  );
}
