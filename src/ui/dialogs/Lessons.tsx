import { useDrafts } from "../lesson/drafts.ts";
import { LessonEditor } from "../lesson/LessonEditor.tsx";
import { LessonList } from "../lesson/LessonList.tsx";
import { Dialog, type Closable } from "./Dialog.tsx";

/** While a lesson is being written, the dialog opens on it, so that a view is added in two clicks. */
export function Lessons({ onClose }: Closable) {
  const { lessons, editing } = useDrafts();
  const lesson = editing && lessons.get(editing.id);
  return (
    <Dialog title={lesson ? "Your lesson" : "Lessons"} onClose={onClose}>
      {lesson ? (
        <LessonEditor
          key={editing.id}
          id={editing.id}
          lesson={lesson}
          open={editing.part}
          onClose={onClose}
        />
      ) : (
        <LessonList onClose={onClose} />
      )}
    </Dialog>
  );
}
