import { Suspense, lazy, useEffect } from "react";
import { go, useLink } from "../state/link.ts";
import type { Language } from "./draft.ts";
import { recall } from "./files.ts";
import "./place.css";

/** CodeMirror is large, and most links need no editor. */
const ModelEditor = lazy(() => import("./ModelEditor.tsx"));

/** Reads the link again once the data that it names have come from the browser's store. */
export function useKeptData(): void {
  const data = useLink().settings["target.data"];
  useEffect(() => void recall(data).then((found) => found && go(location.hash, true)), [data]);
}

export function Model({ language }: { language: Language }) {
  return (
    <div className={`model-place ${language}-place`}>
      <Suspense fallback={<p className="placeholder">Loading the editor…</p>}>
        <ModelEditor key={language} language={language} />
      </Suspense>
    </div>
  );
}
