import { LESSONS } from "../../api/lessons.ts";
import { useLink } from "../state/link.ts";
import { openPart } from "../lesson/navigation.ts";
import { Dialog, type Closable } from "./Dialog.tsx";

export function Lessons({ onClose }: Closable) {
  const { view } = useLink();
  return (
    <Dialog title="Lessons" onClose={onClose}>
      <p className="about">Each takes about five minutes: predict what a run will do, and then watch it.</p>
      <div className="tiles">
        {LESSONS.map((lesson, k) => (
          <button
            key={lesson.id}
            className="tile"
            aria-current={lesson.id === view.lesson}
            onClick={() => {
              openPart(lesson.id, lesson, 1, view);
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
    </Dialog>
  );
}
