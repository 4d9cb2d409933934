/** This is the editor of a formula, or of a Stan program and its data. */
import { CircleAlert, CircleCheck, FolderOpen, Save } from "lucide-react";
import { useEffect, useEffectEvent, useId, useRef, useState } from "react";
import {
  checkFileSize,
  counted,
  decoded,
  LIMITS,
  packData,
  type CompiledModel,
  type Span,
} from "../../api/models.ts";
import { formatLink, InputError, loaded, messageOf, withTarget } from "../../api/links.ts";
import { formatProject, isProject, openProject } from "../../api/files.ts";
import { download } from "../dialogs/download.ts";
import { Button } from "../parts/Button.tsx";
import { edit, go, useLink } from "../state/link.ts";
import { useLive } from "../state/live.ts";
import { Code, type CodeHandle } from "./Code.tsx";
import { DataBox } from "./DataBox.tsx";
import { keysFor, useDraft, type Draft, type Language } from "./draft.ts";
import { keep } from "./files.ts";
import "./model.css";

const MAX_NAMED = 6;

function describe({ coordinates, names, bounds }: CompiledModel, language: Language): string {
  const more = names.length > coordinates.length ? `, ${counted(names.length, "value")} reported` : "";
  return language === "formula" && names.length <= MAX_NAMED
    ? `Sampling ${bounds.join(", ")}.`
    : `Sampling ${counted(coordinates.length, "unknown")}${more}.`;
}

/** Files may be dropped anywhere on the page. Gives whether some are over it. */
function useDrop(onFiles: (files: File[]) => void): boolean {
  const [over, setOver] = useState(false);
  const handle = useEffectEvent((event: DragEvent) => {
    if (!event.dataTransfer?.types.includes("Files")) return;
    event.preventDefault();
    setOver(event.type === "dragover");
    if (event.type === "drop") onFiles([...event.dataTransfer.files]);
  });
  useEffect(() => {
    const listening = new AbortController();
    for (const type of ["dragover", "dragleave", "drop"] as const)
      addEventListener(type, (event) => handle(event), listening);
    return () => listening.abort();
  }, []);
  return over;
}

export default function ModelEditor({ language }: { language: Language }) {
  const { settings } = useLink();
  const { draft, ahead, outcome, current, change, discard } = useDraft(language);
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

  function type(patch: Partial<Draft>): void {
    setFileFault(undefined);
    change(patch);
  }

  async function open(files: File[]): Promise<void> {
    const patch: Partial<Draft> = {};
    for (const file of files) {
      checkFileSize(file.name, file.size, LIMITS.dataFile);
      const text = decoded(file.name, new Uint8Array(await file.arrayBuffer()), LIMITS.dataFile);
      if (isProject(text)) {
        const project = openProject(file.name, text);
        void keep(project["target.data"]);
        setFileFault(undefined);
        return go(formatLink(project));
      }
      if (/\.stan$/i.test(file.name) || /^(parameters|model)\s*\{/m.test(text)) patch.source = text;
      else patch.extra = packData(text);
    }
    if (language === "stan") return type(patch);
    if (patch.source === undefined)
      throw new InputError("A formula reads no data. Choose the Stan model as the target first.");
    void keep(patch.extra ?? "");
    edit({
      ...withTarget(settings, "stan", loaded()),
      ...keysFor("stan", { source: patch.source, extra: patch.extra ?? "" }),
    });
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
              {ahead && <button onClick={discard}>Go back to what is running</button>}
            </p>
          </div>
        </div>
      ) : (
        <p className="outcome ok" role="status">
          <CircleCheck aria-hidden />
          {describe(outcome.model!, language)}
        </p>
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
            inputs={outcome.model?.inputs}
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
