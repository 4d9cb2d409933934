import { useEffect } from "react";
import { deferred } from "../parts/deferred.tsx";
import { go, useLink } from "../state/link.ts";
import { started } from "../state/start-up.ts";
import type { Language } from "./draft.ts";
import { recall } from "./files.ts";
import "./place.css";

/** CodeMirror is large, and most links need no editor. */
const ModelEditor = deferred(
  "The editor",
  () => started.then(async () => (await import("./ModelEditor.tsx")).default),
  (notice) => notice ?? <p className="placeholder">Loading the editor…</p>,
);

/** Reads the link again once the data that it names have come from the browser's store. */
export function useKeptData(): void {
  const data = useLink().settings["target.data"];
  useEffect(() => void recall(data).then((found) => found && go(location.hash, true)), [data]);
}

export function Model({ language }: { language: Language }) {
  return (
    <div className={`model-place ${language}-place`}>
      <ModelEditor key={language} language={language} />
    </div>
  );
}
