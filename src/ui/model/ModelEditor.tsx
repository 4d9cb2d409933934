/** This is the editor of a formula, or of a Stan program and its data. */
import { CircleAlert, CircleCheck, FolderOpen, Save } from "lucide-react";
import { useId, useRef, useState } from "react";
import { counted, FUNCTIONS, type CompiledModel, type Span } from "../../api/models.ts";
import { messageOf } from "../../api/links.ts";
import { formatProject } from "../../api/files.ts";
import { download } from "../dialogs/download.ts";
import { Button } from "../parts/Button.tsx";
import { useLink } from "../state/link.ts";
import { useLive } from "../state/live.ts";
import { useReportRefusal } from "../state/refusal.ts";
import { Code, type CodeHandle } from "./Code.tsx";
import { DataBox } from "./DataBox.tsx";
import { Remarks } from "./DataPreview.tsx";
import { keysFor, useDraft, type Draft, type Language } from "./draft.ts";
import { useDrop } from "./Drop.tsx";
import { openFiles, readFiles } from "./open-files.ts";
import "./model.css";

const MAX_NAMED = 6;

function describe({ coordinates, names, bounds }: CompiledModel, language: Language): string {
  const more = names.length > coordinates.length ? `, ${counted(names.length, "value")} reported` : "";
  return language === "formula" && names.length <= MAX_NAMED
    ? `Sampling ${bounds.join(", ")}.`
    : `Sampling ${counted(coordinates.length, "unknown")}${more}.`;
}

export default function ModelEditor({ language }: { language: Language }) {
  const { settings } = useLink();
  const { draft, judged, ahead, outcome, current, change, discard, earlier } = useDraft(language);
  const [fileFault, setFileFault] = useState<string>();
  const code = useRef<CodeHandle>(null);
  const picker = useRef<HTMLInputElement>(null);
  const boundsId = useId();
  // That no start can be found is known only once the worker has looked.
  const late = useLive(({ problems }) => problems[0]) as { message: string; span?: Span } | undefined;
  const error =
    outcome.error ??
    (!ahead && late?.span ? { ...late, span: late.span, reason: late.message, part: "source" } : undefined);
  const message = fileFault ?? error?.message;
  const refused = fileFault !== undefined || (ahead && outcome.error !== undefined);
  useReportRefusal(refused);

  function type(patch: Partial<Draft>): void {
    setFileFault(undefined);
    change(patch);
  }

  async function open(files: File[]): Promise<void> {
    setFileFault(undefined);
    if (language === "formula") return openFiles(files, settings);
    const found = await readFiles(files);
    if (found) change(found);
  }
  function goBack(): void {
    setFileFault(undefined);
    discard();
  }
  const take = (files: File[]) => void open(files).catch((cause) => setFileFault(messageOf(cause)));
  const over = useDrop(take);
  const save = () =>
    download(
      "model.walkerlab.json",
      formatProject({ ...settings, ...keysFor(language, draft) }),
      "application/json",
    );

  return (
    <div className={`model${over ? " over" : ""}`}>
      {language === "formula" && <p className="about">The log density. Its free names are the parameters.</p>}
      <Code
        ref={code}
        label={language === "stan" ? "Stan program" : "Log density"}
        language={language}
        value={draft.source}
        fault={current && error && error.part !== "bounds" ? error : undefined}
        onChange={(source) => type({ source })}
      />
      {message ? (
        <div className="outcome bad" role="alert">
          <CircleAlert aria-hidden />
          <div>
            <p>{message}</p>
            <p className="remedies">
              {!fileFault && error && error.span.to > 0 && error.part !== "bounds" && (
                <button onClick={() => code.current!.reveal(error.span.from)}>Show the place</button>
              )}
              {(ahead || fileFault) && <button onClick={goBack}>Go back to what is running</button>}
            </p>
            {message.includes("The manual lists") && (
              <details>
                <summary>The functions that are supported</summary>
                <p>{[...FUNCTIONS.keys()].sort().join(", ")}</p>
              </details>
            )}
          </div>
        </div>
      ) : (
        <p className="outcome ok" role="status">
          <CircleCheck aria-hidden />
          {describe(outcome.model!, language)}
        </p>
      )}
      {language === "formula" && outcome.model && <Remarks notices={outcome.model.notices} />}
      {earlier.length > 0 && (
        <details className="earlier">
          <summary>Bring back a {language === "stan" ? "program" : "formula"} that you wrote</summary>
          {earlier.map(({ source, extra, label, time }) => (
            <p key={time} className="remedies">
              <button title={source} disabled={ahead} onClick={() => type({ source, extra })}>
                {label}
              </button>
              <span className="caption">
                {new Date(time).toLocaleString([], { dateStyle: "medium", timeStyle: "short" })}
              </span>
            </p>
          ))}
        </details>
      )}
      {language === "formula" ? (
        <div className="bounds">
          <label htmlFor={boundsId}>Bounds</label>
          <input
            id={boundsId}
            value={draft.extra}
            placeholder="none, or x > 0, 0 < p < 1"
            aria-invalid={error?.part === "bounds"}
            spellCheck={false}
            autoComplete="off"
            onChange={({ target }) => type({ extra: target.value })}
          />
        </div>
      ) : (
        <>
          <DataBox
            value={draft.extra}
            judged={judged}
            model={outcome.model}
            linked={!refused || draft.extra === settings["target.data"]}
            invalid={error?.part === "data"}
            onChange={(extra) => type({ extra })}
          />
          <div className="files">
            <Button
              icon={FolderOpen}
              label="Open files"
              title="A program, data or a project"
              onClick={() => picker.current!.click()}
            />
            <Button icon={Save} label="Save project" onClick={save} />
            <input
              ref={picker}
              type="file"
              multiple
              hidden
              aria-label="A program, data or a project"
              onChange={({ target }) => {
                take([...target.files!]);
                target.value = "";
              }}
            />
          </div>
        </>
      )}
    </div>
  );
}
