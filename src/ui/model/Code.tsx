import { defaultKeymap, history, historyKeymap } from "@codemirror/commands";
import { bracketMatching, indentOnInput } from "@codemirror/language";
import { setDiagnostics } from "@codemirror/lint";
import { Annotation } from "@codemirror/state";
import { EditorView, keymap, lineNumbers } from "@codemirror/view";
import { useEffect, useEffectEvent, useImperativeHandle, useRef, type Ref } from "react";
import type { Span } from "../../api/models.ts";
import { LANGUAGES } from "./highlight.ts";

export interface CodeHandle {
  /** Puts the cursor there. */
  reveal(offset: number): void;
}

interface Props {
  label: string;
  language: keyof typeof LANGUAGES;
  value: string;
  fault?: { span: Span; reason: string };
  onChange(value: string): void;
  ref: Ref<CodeHandle>;
}

/** Marks a change that came from `value`, and need not be reported. */
const given = Annotation.define<true>();

/** Tab is left to move the focus. */
export function Code({ label, language, value, fault, onChange, ref }: Props) {
  const host = useRef<HTMLDivElement>(null);
  const editor = useRef<EditorView>(null);
  const changed = useEffectEvent(onChange);
  const initial = useEffectEvent(() => value);

  useEffect(() => {
    const view = new EditorView({
      parent: host.current!,
      doc: initial(),
      extensions: [
        LANGUAGES[language],
        language === "formula" ? [] : [lineNumbers(), indentOnInput()],
        history(),
        bracketMatching(),
        keymap.of([...defaultKeymap, ...historyKeymap]),
        EditorView.lineWrapping,
        EditorView.contentAttributes.of({ "aria-label": label, tabindex: "0" }),
        // A file that is dropped is opened by the panel, not pasted.
        EditorView.domEventHandlers({ drop: ({ dataTransfer }) => Boolean(dataTransfer?.files.length) }),
        EditorView.updateListener.of(({ docChanged, transactions, state }) => {
          if (docChanged && !transactions.some((each) => each.annotation(given)))
            changed(state.doc.toString());
        }),
      ],
    });
    editor.current = view;
    return () => view.destroy();
  }, [language, label]);

  useEffect(() => {
    const view = editor.current!;
    if (view.state.doc.toString() !== value)
      view.dispatch({
        changes: { from: 0, to: view.state.doc.length, insert: value },
        annotations: given.of(true),
      });
  }, [value]);

  const from = fault?.span.from ?? 0;
  const to = fault?.span.to ?? 0;
  const message = fault?.reason;
  useEffect(() => {
    const view = editor.current!;
    const [start, end] = [from, to].map((offset) => Math.min(offset, view.state.doc.length));
    view.dispatch(
      setDiagnostics(
        view.state,
        message && end > 0 ? [{ from: start, to: end, severity: "error", message }] : [],
      ),
    );
  }, [from, to, message]);

  useImperativeHandle(ref, () => ({
    reveal(offset) {
      const view = editor.current!;
      view.dispatch({ selection: { anchor: Math.min(offset, view.state.doc.length) }, scrollIntoView: true });
      view.focus();
    },
  }));
  return <div ref={host} className={`code ${language}-code`} />;
}
