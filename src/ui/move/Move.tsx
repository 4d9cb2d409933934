import { deferred } from "../parts/deferred.tsx";
import { started } from "../state/start-up.ts";
import "./place.css";

/** CodeMirror is large, and most links need no editor. */
const MoveEditor = deferred<{ lane: string }>(
  "The editor",
  () => started.then(async () => (await import("./MoveEditor.tsx")).default),
  (notice) => notice ?? <p className="placeholder">Loading the editor…</p>,
);

/** `lane` is the lane's key. */
export function Move({ lane }: { lane: string }) {
  return (
    <div className="move-place">
      <MoveEditor lane={lane} />
    </div>
  );
}
