import { deferred } from "../parts/deferred.tsx";
import { started } from "../state/start-up.ts";

/** CodeMirror is large, and most links need no editor. `lane` is the lane's key. */
export const Move = deferred<{ lane: string }>(
  "The editor",
  () => started.then(async () => (await import("./MoveEditor.tsx")).default),
  (notice) => notice ?? <p className="placeholder">Loading the editor…</p>,
);
