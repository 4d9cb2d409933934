import { useId } from "react";
import { count, counted, isAttachment, packData, type Input } from "../../api/models.ts";
import { Button } from "../parts/Button.tsx";
import { Table } from "../parts/Table.tsx";
import type { Column } from "../../api/views.ts";
import { textOf } from "./draft.ts";

/** Longer data are shown only in part, and cannot be edited here. */
const MAX_EDITED_LENGTH = 20_000;
const PREVIEW = 600;

const COLUMNS: Column<Input>[] = [
  { title: "Variable", cell: ({ name }) => name },
  {
    title: "Read as",
    cell: ({ type, values }) => (/^(int|real)$/.test(type) ? String(values[0]) : type),
    wordy: true,
  },
  { title: "From", cell: ({ origin }) => origin, wordy: true },
];

interface Props {
  /** The data are in the form that a link holds. */
  value: string;
  inputs?: Input[];
  invalid: boolean;
  onChange(value: string): void;
}

export function DataBox({ value, inputs = [], invalid, onChange }: Props) {
  const id = useId();
  const text = textOf(value);
  const long = text.length > MAX_EDITED_LENGTH;
  return (
    <div className="data">
      <header>
        <label htmlFor={id}>Data</label>
        <span className="caption grow">
          {text &&
            (long ? `${count(text.length / 1000)} kB` : counted(text.trimEnd().split("\n").length, "line"))}
          {text &&
            (isAttachment(value) ? ", too large for the link: share a project" : ", carried in the link")}
        </span>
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
        value={long ? `${text.slice(0, PREVIEW)}…` : text}
        onChange={({ target }) => onChange(packData(target.value))}
        onPaste={({ clipboardData }) =>
          long && onChange(packData(clipboardData.getData("text").replace(/\r\n?/g, "\n")))
        }
      />
      {inputs.length > 0 && (
        <details>
          <summary>What was read</summary>
          <Table caption="The data, as the program reads them" columns={COLUMNS} rows={inputs} />
        </details>
      )}
    </div>
  );
}
