import { ArrowLeft, ArrowRight, Check, Eye, Pencil, Undo2, X } from "lucide-react";
import { useEffect, useEffectEvent } from "react";
import type { Lesson, Part } from "../../api/lessons.ts";
import { Button } from "../parts/Button.tsx";
import { edit, useLink } from "../state/link.ts";
import { editCopyOf } from "./drafts.ts";
import "./lesson.css";
import { NO_LESSON, openPart, type departureFrom } from "./navigation.ts";
import { record, type Progress } from "./progress.ts";
import { Prose } from "./Prose.tsx";

interface PartProps {
  part: Part;
  progress?: Progress;
}

function Answer({ part: { choices = [], answer = -1, explanation = "" }, progress }: PartProps) {
  const prediction = progress?.prediction;
  return (
    <p className="answer">
      {prediction !== undefined && <strong>{prediction === answer ? "Right. " : "Not quite. "}</strong>}
      {answer in choices && (
        <strong className="ok">
          The answer is “<Prose text={choices[answer]} />
          ”.{" "}
        </strong>
      )}
      <Prose text={explanation} />
    </p>
  );
}

/** Shows a part's words, and takes a prediction. */
function Words({ part, progress }: PartProps) {
  const { view } = useLink();
  const { text, question, choices = [], answer, explanation } = part;
  const { prediction, revealed } = progress ?? {};
  const hidden = !revealed && (choices.length > 0 || Boolean(explanation));
  return (
    <>
      {[text, question].map(
        (words, k) =>
          words && (
            <p key={k}>
              <Prose text={words} />
            </p>
          ),
      )}
      {(choices.length > 0 || hidden) && (
        <div className="choices">
          {choices.length > 0 && (
            <span className="caption">
              {prediction !== undefined ? "You predicted" : progress ? "Predict" : "Predict, and it runs"}
            </span>
          )}
          {choices.map((choice, k) => {
            const mark = !revealed ? "" : k === answer ? "right" : k === prediction ? "wrong" : "";
            return (
              <button
                key={k}
                type="button"
                className={`button choice ${mark}`}
                aria-pressed={k === prediction}
                aria-disabled={revealed}
                onClick={() => revealed || record(view, { prediction: k })}
              >
                {mark === "right" && <Check aria-hidden />}
                {mark === "wrong" && <X aria-hidden />}
                <Prose text={choice} />
              </button>
            );
          })}
          {hidden && (
            <Button
              icon={Eye}
              label="Reveal the answer"
              className="quiet"
              onClick={() => record(view, { revealed: true })}
            />
          )}
        </div>
      )}
      <div aria-live="polite" className="revealed">
        {revealed && <Answer part={part} progress={progress} />}
      </div>
    </>
  );
}

interface Props {
  lesson: Lesson;
  /** This counts parts from 1. */
  number: number;
  progress?: Progress;
  departure: ReturnType<typeof departureFrom>;
  onEdit(): void;
}

export function LessonCard({ lesson, number, progress, departure, onEdit }: Props) {
  const { view, bare } = useLink();
  const open = (at: number, replace?: boolean) => openPart(view.lesson, lesson, at, view, replace);
  const complete = useEffectEvent(() => open(number, true));
  useEffect(() => void (bare && complete()), [bare, lesson, number]);

  return (
    <section className="card lesson" aria-label="Lesson">
      <header>
        <h2>{lesson.title}</h2>
        <span className="caption">
          Part {number} of {lesson.parts.length}
          {departure === "settings" && ", with other settings"}
        </span>
        {departure && (
          <Button
            icon={Undo2}
            label="Restore this part"
            text={departure === "subject" ? "always" : "never"}
            className={departure === "subject" ? "primary" : "quiet"}
            onClick={() => open(number)}
          />
        )}
        {view.layout === "page" && (
          <Button
            icon={Pencil}
            label="Edit this lesson"
            text="never"
            className="quiet"
            onClick={() => {
              editCopyOf(lesson, number - 1);
              onEdit();
            }}
          />
        )}
        <Button
          icon={ArrowLeft}
          label="Previous part"
          text="never"
          className="quiet"
          disabled={number === 1}
          onClick={() => open(number - 1)}
        />
        <Button
          icon={ArrowRight}
          label="Next part"
          text="wide"
          className={
            progress && departure !== "subject" && number < lesson.parts.length ? "primary" : "quiet"
          }
          disabled={number === lesson.parts.length}
          onClick={() => open(number + 1)}
        />
        <Button
          icon={X}
          label="Leave the lesson"
          text="never"
          className="quiet"
          onClick={() => edit(NO_LESSON)}
        />
      </header>
      {departure === "subject" ? (
        <p>
          This part is about another problem or method than the one now on the page, so its words are put
          away.
        </p>
      ) : (
        <Words part={lesson.parts[number - 1]} progress={progress} />
      )}
    </section>
  );
}
