import { ArrowLeft, Download, Link2, Play, Plus, Undo2 } from "lucide-react";
import { useRef, useState } from "react";
import { flushSync } from "react-dom";
import { formatLesson, LESSON_LIMITS, packLesson, type Lesson, type Part } from "../../api/lessons.ts";
import { InputError, messageOf, parseLink } from "../../api/links.ts";
import { whole } from "../../api/views.ts";
import type { Closable } from "../dialogs/Dialog.tsx";
import { download } from "../dialogs/download.ts";
import { Button } from "../parts/Button.tsx";
import { CopyButton } from "../parts/CopyButton.tsx";
import { Notice } from "../parts/Notice.tsx";
import { addressOf, useLink } from "../state/link.ts";
import { saveDraft, setEditing, useDrafts } from "./drafts.ts";
import "./editor.css";
import { beginLesson, openView, viewOf } from "./navigation.ts";
import { takeView } from "./part-view.ts";
import { PartEditor } from "./PartEditor.tsx";
import { TextField } from "./TextField.tsx";

/** Mail and chat programs may break a longer link. */
const LONG_LINK = 16_000;

const UNSAVED =
  "This browser’s storage is full or closed, so this lesson lasts only as long as the tab. Save it as a file.";

/** Gives the lesson as a value of `view.lesson`, or the reason why it cannot yet be given. */
function packed(lesson: Lesson): { name?: string; hindrance?: string } {
  try {
    return { name: packLesson(lesson) };
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    return { hindrance: error.problems[0].message };
  }
}

const fileNameOf = ({ title }: Lesson) =>
  `${
    title
      .toLowerCase()
      .match(/[\p{L}\p{N}]+/gu)
      ?.join("-") ?? "untitled"
  }.lesson.json`;

interface Props extends Closable {
  id: string;
  lesson: Lesson;
  /** This is the index of the part that is open, or −1. */
  open: number;
}

export function LessonEditor({ id, lesson, open, onClose }: Props) {
  const link = useLink();
  const { unsaved } = useDrafts();
  const [trouble, setTrouble] = useState<string>();
  /** These are the parts as they were before each deletion or replaced view, until anything else changes. */
  const [undoable, setUndoable] = useState<Part[][]>([]);
  const list = useRef<HTMLOListElement>(null);
  const { parts } = lesson;
  const { name, hindrance } = packed(lesson);

  function setParts(next: Part[], part = open, history: Part[][] = []) {
    saveDraft(id, { ...lesson, parts: next });
    setEditing({ id, part });
    setUndoable(history);
    setTrouble(undefined);
  }
  const risk = (next: Part[], part: number) => setParts(next, part, [...undoable, parts]);
  function attempt(action: () => void) {
    try {
      action();
    } catch (error) {
      setTrouble(messageOf(error));
    }
  }
  const focusPart = (k: number) => list.current!.children[k].querySelector("button")!.focus();
  function add() {
    const added = [...parts, { link: takeView(link) }];
    flushSync(() => setParts(added, parts.length));
    list.current!.lastElementChild!.querySelector("textarea")!.focus();
  }
  function move(from: number, to: number) {
    const follows = open === from ? to : open === to ? from : open;
    flushSync(() => setParts(parts.with(from, parts[to]).with(to, parts[from]), follows));
    focusPart(to);
  }
  function preview() {
    beginLesson(name!, lesson, link.view, Math.min(Math.max(open, 0) + 1, parts.length));
    onClose();
  }

  return (
    <div className="lesson-editor">
      {unsaved.has(id) && <Notice problem={{ message: UNSAVED }} />}
      <div className="lesson-heading">
        <TextField
          plain
          label="Title"
          max={LESSON_LIMITS.title}
          value={lesson.title}
          onChange={(title) => saveDraft(id, { ...lesson, title })}
        />
        <TextField
          plain
          label="In one line"
          max={LESSON_LIMITS.about}
          value={lesson.about}
          onChange={(about) => saveDraft(id, { ...lesson, about })}
        />
      </div>
      <ol ref={list} className="parts">
        {parts.map((part, k) => (
          <PartEditor
            key={k}
            part={part}
            number={k + 1}
            last={k === parts.length - 1}
            open={k === open}
            onToggle={() => setEditing({ id, part: k === open ? -1 : k })}
            onChange={(changed) => setParts(parts.with(k, changed))}
            onMove={(by) => move(k, k + by)}
            onDelete={() => risk(parts.toSpliced(k, 1), k === open ? -1 : open - Number(open > k))}
            onRetake={() => attempt(() => risk(parts.with(k, { ...part, link: takeView(link) }), k))}
            onShow={() =>
              attempt(() => {
                openView(viewOf(parseLink(part.link)), link.view);
                onClose();
              })
            }
          />
        ))}
      </ol>
      <p className="caption">
        {parts.length >= LESSON_LIMITS.parts
          ? `A lesson has at most ${LESSON_LIMITS.parts} parts.`
          : "For another part, close this, set up the page, press Lessons again, and add the current view."}
      </p>
      <footer>
        {trouble && <Notice problem={{ message: trouble }} />}
        <output className="caption">
          {hindrance ??
            (name!.length > LONG_LINK
              ? `Its link has ${whole(name!.length)} characters, which mail may break. Send the file.`
              : !unsaved.has(id) && "Saved in this browser as you type.")}
        </output>
        <div className="actions-row">
          <Button
            icon={ArrowLeft}
            label="All lessons"
            text="wide"
            className="quiet"
            onClick={() => setEditing(undefined)}
          />
          <Button
            icon={Plus}
            label="Add the current view"
            text="wide"
            disabled={parts.length >= LESSON_LIMITS.parts}
            onClick={() => attempt(add)}
          />
          {undoable.length > 0 && (
            <Button
              icon={Undo2}
              label="Undo"
              text="wide"
              onClick={() => setParts(undoable.at(-1)!, -1, undoable.slice(0, -1))}
            />
          )}
          <span className="grow" />
          <Button
            icon={Download}
            label="Save as a file"
            text="wide"
            onClick={() => download(fileNameOf(lesson), formatLesson(lesson), "application/json")}
          />
          <CopyButton
            icon={Link2}
            label="Copy its link"
            text="wide"
            disabled={!name}
            content={() => addressOf({ "view.lesson": name! })}
          />
          <Button icon={Play} label="Preview" className="primary" disabled={!name} onClick={preview} />
        </div>
      </footer>
    </div>
  );
}
