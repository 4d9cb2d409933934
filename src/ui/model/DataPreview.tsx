/** This shows what was read from the data, and lets the user say which column each variable takes. */
import { Info, X } from "lucide-react";
import { useId } from "react";
import {
  count,
  inputSize,
  type Choices,
  type Input,
  type Preview,
  type PreviewVariable,
} from "../../api/models.ts";
import "./data-preview.css";

/** A wide table is shown by this many columns, with those that are used first among them. */
const MAX_COLUMNS = 40;
const MAX_OPTIONS = 500;

interface VariableProps {
  variable: PreviewVariable;
  names: string[];
  input?: Input;
  chosen: boolean;
  onChoose(columns: string[]): void;
}

function Variable({
  variable: { name, matrix, single, columns },
  names,
  input,
  chosen,
  onChoose,
}: VariableProps) {
  const id = useId();
  const offered = [...new Set([...names.slice(0, MAX_OPTIONS), ...columns])];
  const options = offered.filter((each) => !matrix || !columns.includes(each));
  // A count may be inferred, and then has no column.
  const none = chosen
    ? "Go by its name"
    : input && columns.length === 0
      ? `From ${input.origin}`
      : single
        ? "A count is inferred"
        : "Choose…";
  return (
    <li>
      <label htmlFor={id}>{name}</label>
      <div className="data-columns">
        {matrix &&
          columns.slice(0, MAX_COLUMNS).map((each) => (
            <button
              key={each}
              className="data-chip"
              aria-label={`Take ${each} out of ${name}`}
              onClick={() => onChoose(columns.filter((other) => other !== each))}
            >
              {each}
              <X aria-hidden />
            </button>
          ))}
        <select
          id={id}
          value={matrix ? "" : (columns[0] ?? "")}
          onChange={({ target: { value } }) =>
            onChoose(value === "" ? [] : matrix ? [...columns, value] : [value])
          }
        >
          {(matrix || chosen || columns.length === 0) && <option value="">{matrix ? "Add…" : none}</option>}
          {options.map((each) => (
            <option key={each} value={each}>
              {each}
            </option>
          ))}
        </select>
      </div>
      <span className="data-size">
        {input && `${input.dims.length === 0 ? "= " : ""}${inputSize(input)}`}
      </span>
    </li>
  );
}

function Rows({ names, rows, variables }: Preview) {
  const takers = (column: string) =>
    variables.filter(({ columns }) => columns.includes(column)).map(({ name }) => name);
  const used = new Set(variables.flatMap(({ columns }) => columns));
  const shown = [...names.keys()]
    .sort((a, b) => Number(used.has(names[b])) - Number(used.has(names[a])))
    .slice(0, MAX_COLUMNS)
    .sort((a, b) => a - b);
  const classOf = (j: number) => (used.has(names[j]) ? undefined : "unused");
  return (
    // oxlint-disable-next-line jsx-a11y/no-noninteractive-tabindex -- a region that scrolls must be reachable by keyboard
    <section className="data-rows" aria-label="The first rows of the data, and the last" tabIndex={0}>
      <table>
        <thead>
          <tr>
            <th scope="col">Row</th>
            {shown.map((j) => (
              <th key={j} scope="col" className={classOf(j)}>
                {names[j]}
                <small>{used.has(names[j]) ? `as ${takers(names[j]).join(", ")}` : "not used"}</small>
              </th>
            ))}
            {names.length > shown.length && (
              <th scope="col">and {count(names.length - shown.length)} more</th>
            )}
          </tr>
        </thead>
        <tbody>
          {rows.map(({ number, cells }, k) => (
            <tr key={number} className={number > k + 1 ? "after-gap" : undefined}>
              <th scope="row">{count(number)}</th>
              {shown.map((j) => (
                <td key={j} className={classOf(j)}>
                  {cells[j]}
                </td>
              ))}
            </tr>
          ))}
        </tbody>
      </table>
    </section>
  );
}

interface SettingProps {
  label: string;
  value?: string;
  options: [value: string, text: string][];
  onChange(value: string | undefined): void;
}

function Setting({ label, value = "", options, onChange }: SettingProps) {
  const id = useId();
  return (
    <li>
      <label htmlFor={id} className="plain">
        {label}
      </label>
      <div className="data-columns">
        <select id={id} value={value} onChange={({ target }) => onChange(target.value || undefined)}>
          {[["", "Automatic"], ...options].map(([each, text]) => (
            <option key={each} value={each}>
              {text}
            </option>
          ))}
        </select>
      </div>
    </li>
  );
}

export function Remarks({ notices }: { notices: string[] }) {
  return notices.map((notice) => (
    <p key={notice} className="data-remark">
      <Info aria-hidden />
      {notice}
    </p>
  ));
}

interface Props {
  preview: Preview;
  choices: Choices;
  inputs?: Input[];
  notices: string[];
  onChoose(choices: Choices): void;
}

export function DataPreview({ preview, choices, inputs, notices, onChoose }: Props) {
  const { sheets, variables, names, rows, unclear } = preview;
  function choose(name: string, taken: string[]): void {
    const others = [...choices.columns].filter(([each]) => each !== name);
    onChoose({ ...choices, columns: new Map(taken.length > 0 ? [...others, [name, taken]] : others) });
  }
  return (
    <div className="data-preview">
      <ul aria-label="Where each variable is read from">
        {sheets.length > 1 && (
          <Setting
            label="Sheet"
            value={choices.sheet}
            options={sheets.map((name) => [name, name])}
            onChange={(sheet) => onChoose({ ...choices, sheet })}
          />
        )}
        {(unclear || choices.decimal) && (
          <Setting
            label="Decimal mark"
            value={choices.decimal}
            options={[
              [".", "Point: 1,234.5"],
              [",", "Comma: 1.234,5"],
            ]}
            onChange={(decimal) => onChoose({ ...choices, decimal: decimal as Choices["decimal"] })}
          />
        )}
        {variables.map((variable) => (
          <Variable
            key={variable.name}
            variable={variable}
            names={names}
            input={inputs?.find(({ name }) => name === variable.name)}
            chosen={choices.columns.has(variable.name)}
            onChoose={(taken) => choose(variable.name, taken)}
          />
        ))}
      </ul>
      {rows.length > 0 && <Rows {...preview} />}
      <Remarks notices={notices} />
    </div>
  );
}
