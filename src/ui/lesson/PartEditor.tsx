import { ArrowDown, ArrowUp, Camera, Eye, Plus, Trash2, X } from "lucide-react";
import { useId } from "react";
import { faultsOfPart, LESSON_LIMITS, type Part } from "../../api/lessons.ts";
import { Button } from "../parts/Button.tsx";
import { Notice } from "../parts/Notice.tsx";
import { describeView } from "./part-view.ts";
import { TextField } from "./TextField.tsx";

interface Change {
  part: Part;
  onChange(part: Part): void;
}

function Choices({ part, onChange }: Change) {
  const { choices = [], answer } = part;
  const group = useId();
  function remove(k: number) {
    const rest = choices.toSpliced(k, 1);
    const kept = answer === undefined || answer === k ? undefined : answer - Number(answer > k);
    onChange({ ...part, choices: rest.length > 0 ? rest : undefined, answer: kept });
  }
  return (
    <fieldset className="choice-list">
      <legend>
        {choices.length > 0 ? "Choices: mark the right one" : "With choices, the run waits for a prediction"}
      </legend>
      {choices.map((choice, k) => (
        <div key={k} className="inline">
          <input
            type="radio"
            name={group}
            aria-label={`Choice ${k + 1} is right`}
            checked={k === answer}
            onChange={() => onChange({ ...part, answer: k })}
          />
          <TextField
            label={`Choice ${k + 1}`}
            unlabelled
            max={LESSON_LIMITS.choice}
            value={choice}
            onChange={(text) => onChange({ ...part, choices: choices.with(k, text) })}
          />
          <Button
            icon={X}
            label={`Remove choice ${k + 1}`}
            text="never"
            className="quiet"
            onClick={() => remove(k)}
          />
        </div>
      ))}
      {choices.length < LESSON_LIMITS.choices && (
        <Button
          icon={Plus}
          label={choices.length > 0 ? "Add a choice" : "Add choices"}
          className="quiet"
          onClick={() => onChange({ ...part, choices: choices.length > 0 ? [...choices, ""] : ["", ""] })}
        />
      )}
    </fieldset>
  );
}

interface Props extends Change {
  /** This counts parts from 1. */
  number: number;
  last: boolean;
  open: boolean;
  onToggle(): void;
  onMove(by: number): void;
  onDelete(): void;
  /** Shows the part's view on the page, where it can be changed. */
  onShow(): void;
  /** Replaces the part's view by the one on the page. */
  onRetake(): void;
}

export function PartEditor({ part, number, last, open, onChange, ...on }: Props) {
  const { title, cautions } = describeView(part.link);
  const faults = faultsOfPart(part);
  const field = (key: "text" | "question" | "explanation", label: string, placeholder: string) => (
    <TextField
      {...{ label, placeholder }}
      multiline
      max={LESSON_LIMITS.text}
      value={part[key] ?? ""}
      onChange={(text) => onChange({ ...part, [key]: text || undefined })}
    />
  );
  const tool = { text: "never", className: "quiet" } as const;
  return (
    <li className="part" aria-label={`Part ${number}`}>
      <div className="inline part-bar">
        <button type="button" className="button quiet grow" aria-expanded={open} onClick={on.onToggle}>
          <strong>{number}.</strong>
          <span className="part-title">
            {title}
            {!open && <span className="caption">{part.question ?? part.text}</span>}
          </span>
          {!open && faults.length > 0 && <strong className="bad">Unfinished</strong>}
        </button>
        <Button
          {...tool}
          icon={ArrowUp}
          label={`Move part ${number} up`}
          disabled={number === 1}
          onClick={() => on.onMove(-1)}
        />
        <Button
          {...tool}
          icon={ArrowDown}
          label={`Move part ${number} down`}
          disabled={last}
          onClick={() => on.onMove(1)}
        />
        <Button {...tool} icon={Trash2} label={`Delete part ${number}`} onClick={on.onDelete} />
      </div>
      {open && (
        <div className="part-fields">
          {cautions.map((message) => (
            <Notice key={message} mild problem={{ message }} />
          ))}
          {field("text", "Text", "What to look at. TeX goes between dollar signs, as in $\\pi(x)$.")}
          {field("question", "Question", "What will happen, and why?")}
          <Choices part={part} onChange={onChange} />
          {field("explanation", "Answer", "This stays hidden until it is asked for.")}
          {faults.length > 0 && <p className="caption">To finish this part: {faults.join(" ")}</p>}
          <div className="actions-row">
            <Button icon={Eye} label="Go to its view" onClick={on.onShow} />
            <Button icon={Camera} label="Use the current view" onClick={on.onRetake} />
          </div>
        </div>
      )}
    </li>
  );
}
