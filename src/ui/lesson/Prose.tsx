import { Tex } from "../parts/Formula.tsx";
import "./lesson.css";
import { spansOf } from "./tex-spans.ts";

/** Shows a lesson's words as plain text with TeX. */
export function Prose({ text }: { text: string }) {
  return (
    <span className="prose">
      {spansOf(text).map(({ kind, content }, k) =>
        kind === "text" ? (
          content
        ) : (
          <span key={k} className={`tex-${kind}`}>
            <Tex tex={content} display={kind === "display"} />
          </span>
        ),
      )}
    </span>
  );
}
