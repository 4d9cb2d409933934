import { Pencil, Plus, Trash2, Undo2, Upload } from "lucide-react";
import { useRef, useState } from "react";
import { faultsOf, LESSON_LIMITS, LESSONS, packLesson, parseLesson, type Lesson } from "../../api/lessons.ts";
import { InputError, messageOf } from "../../api/links.ts";
import type { Closable } from "../dialogs/Dialog.tsx";
import { Button } from "../parts/Button.tsx";
import { Notice } from "../parts/Notice.tsx";
import { useLink } from "../state/link.ts";
import { editCopyOf, keepDraft, saveDraft, setEditing, useDrafts } from "./drafts.ts";
import "./editor.css";
import { beginLesson } from "./navigation.ts";
import { takeView } from "./part-view.ts";

async function read(file: File): Promise<Lesson> {
  if (file.size > LESSON_LIMITS.fileBytes)
    throw new InputError(
      `${file.name} is past the limit of ${LESSON_LIMITS.fileBytes / 2 ** 20} MiB for a lesson. Choose a file that was saved from Lessons.`,
    );
  return parseLesson(await file.text(), file.name);
}

function OwnLessons({ onClose }: Closable) {
  const link = useLink();
  const { lessons, unreadable } = useDrafts();
  const picker = useRef<HTMLInputElement>(null);
  const [trouble, setTrouble] = useState<string>();
  const [deleted, setDeleted] = useState<[id: string, lesson: Lesson][]>([]);

  async function attempt(action: () => void | Promise<void>) {
    try {
      await action();
    } catch (error) {
      setTrouble(messageOf(error));
    }
  }
  /** A lesson that is unfinished opens in the editor, which says what it lacks. */
  function give(lesson: Lesson) {
    const id = keepDraft(lesson);
    if (faultsOf(lesson).length > 0) return setEditing({ id, part: -1 });
    beginLesson(packLesson(lesson), lesson, link.view);
    onClose();
  }
  function undo() {
    saveDraft(...deleted.at(-1)!);
    setDeleted(deleted.slice(0, -1));
  }

  return (
    <section className="own-lessons" aria-label="Your own lessons">
      <div className="actions-row">
        <h3 className="grow">Your own</h3>
        {deleted.length > 0 && <Button icon={Undo2} label="Undo" onClick={undo} />}
        <Button icon={Upload} label="Open a file" onClick={() => picker.current!.click()} />
        <Button
          icon={Plus}
          label="Write one from this view"
          onClick={() =>
            attempt(() => editCopyOf({ title: "My lesson", about: "", parts: [{ link: takeView(link) }] }))
          }
        />
      </div>
      {trouble && <Notice problem={{ message: trouble }} />}
      {unreadable.map((message) => (
        <Notice key={message} mild problem={{ message }} />
      ))}
      {lessons.size > 0 && (
        <ul className="rows">
          {Array.from(lessons, ([id, lesson]) => {
            const title = lesson.title.trim() || "Untitled";
            return (
              <li key={id}>
                <Button
                  label={title}
                  title={lesson.about}
                  className="quiet grow"
                  onClick={() => attempt(() => give(lesson))}
                />
                <Button
                  icon={Pencil}
                  label={`Edit ${title}`}
                  text="never"
                  className="quiet"
                  onClick={() => setEditing({ id, part: -1 })}
                />
                <Button
                  icon={Trash2}
                  label={`Delete ${title}`}
                  text="never"
                  className="quiet"
                  onClick={() => {
                    setDeleted([...deleted, [id, lesson]]);
                    saveDraft(id);
                  }}
                />
              </li>
            );
          })}
        </ul>
      )}
      <input
        ref={picker}
        type="file"
        accept=".json,application/json"
        hidden
        onChange={({ target }) => {
          const [file] = target.files!;
          if (file) void attempt(async () => give(await read(file)));
          target.value = "";
        }}
      />
    </section>
  );
}

export function LessonList({ onClose }: Closable) {
  const { view } = useLink();
  return (
    <>
      <OwnLessons onClose={onClose} />
      <p className="about">
        Each of these takes about five minutes: predict what a run will do, and then watch it.
      </p>
      <div className="tiles">
        {LESSONS.map((lesson, k) => (
          <button
            key={lesson.id}
            className="tile"
            aria-current={lesson.id === view.lesson}
            onClick={() => {
              beginLesson(lesson.id, lesson, view);
              onClose();
            }}
          >
            <strong>
              {k + 1}. {lesson.title}
            </strong>
            <span className="about">{lesson.about}</span>
          </button>
        ))}
      </div>
    </>
  );
}
