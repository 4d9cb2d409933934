import { ArrowLeft, ArrowRight, X } from "lucide-react";
import { formatLink, parseLink, type View } from "../../api/links.ts";
import { LESSONS, type Lesson } from "../../api/content.ts";
import { Button } from "../parts/Button.tsx";
import { edit, go, useLink } from "../state/link.ts";

export function lessonOf({ lesson: id, part }: View) {
  const lesson = LESSONS.find((each) => each.id === id);
  return lesson && { lesson, part: Math.min(part, lesson.parts.length) };
}

/** Keeps the layout, so that a lesson can be given on a projector or in an embed. */
export function openLesson({ id, parts }: Lesson, part: number, { layout, panels, controls }: View): void {
  go(
    formatLink({
      ...parseLink(parts[part - 1].link),
      "view.lesson": id,
      "view.part": String(part),
      "view.layout": layout,
      "view.panels": panels,
      "view.controls": controls,
    }),
  );
}

interface Props {
  lesson: Lesson;
  part: number;
  prediction?: number;
  onPredict(choice: number): void;
}

export function LessonCard({ lesson, part, prediction, onPredict }: Props) {
  const { view } = useLink();
  const { question, choices, answer, explanation } = lesson.parts[part - 1];
  const leave = () => edit({ "view.lesson": undefined, "view.part": undefined });
  const answered = prediction !== undefined;
  return (
    <section className="card lesson" aria-label="Lesson">
      <header>
        <h2>{lesson.title}</h2>
        <span className="caption">
          Part {part} of {lesson.parts.length}
        </span>
        <Button
          icon={ArrowLeft}
          label="Previous part"
          text="never"
          className="quiet"
          disabled={part === 1}
          onClick={() => openLesson(lesson, part - 1, view)}
        />
        <Button
          icon={ArrowRight}
          label="Next part"
          className={answered ? "primary" : "quiet"}
          disabled={part === lesson.parts.length}
          onClick={() => openLesson(lesson, part + 1, view)}
        />
        <Button icon={X} label="Leave the lesson" text="never" className="quiet" onClick={leave} />
      </header>
      <p>{question}</p>
      <div className="choices">
        <span className="caption">{answered ? "You predicted" : "Predict, and it runs"}</span>
        {choices.map((choice, k) => (
          <Button key={choice} label={choice} aria-pressed={k === prediction} onClick={() => onPredict(k)} />
        ))}
      </div>
      {answered && (
        <details key={part}>
          <summary>Watch the run, then reveal the answer</summary>
          <p>
            <strong className={prediction === answer ? "ok" : "bad"}>
              {prediction === answer ? "Right" : "Not quite"}: “{choices[answer]}”.
            </strong>{" "}
            {explanation}
          </p>
        </details>
      )}
    </section>
  );
}
