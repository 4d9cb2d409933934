import { Play, RotateCcw, Square } from "lucide-react";
import { useEffect } from "react";
import type { Job } from "../state/job.ts";
import { live } from "../state/live.ts";
import { useTakeOver } from "../state/transport.ts";
import { Button } from "./Button.tsx";
import { Notice } from "./Notice.tsx";

/** Shows the progress of a job of `total` results, and lets it be cancelled, taken up again or started afresh. */
export function JobBar({
  job,
  total,
  onStart = job.restart,
}: {
  job: Job<unknown>;
  total: number;
  onStart?: () => void;
}) {
  const { status, results, error } = job;
  useEffect(() => live.standIn(status), [status]);
  const unfinished = status !== "running" && results.length > 0 && results.length < total;
  const toggle = status === "running" ? job.cancel : unfinished ? job.resume : onStart;
  // Space is too easily pressed to throw away a finished job.
  useTakeOver({ toggle: () => status === "done" || toggle(), step() {}, reset: onStart });
  return (
    <>
      {error && <Notice problem={{ message: error }} />}
      <div className="transport">
        {status === "running" ? (
          <Button icon={Square} label="Cancel" onClick={toggle} />
        ) : (
          <Button
            icon={Play}
            label={unfinished ? "Continue" : results.length > 0 ? "Run again" : "Run"}
            className="primary"
            onClick={toggle}
          />
        )}
        {unfinished && (
          <Button icon={RotateCcw} label="Run again" text="never" className="round" onClick={onStart} />
        )}
        <div className="progress">
          <span>
            <b>{results.length}</b> of {total} runs
          </span>
          <progress value={results.length} max={total} aria-label="Runs done" />
        </div>
      </div>
    </>
  );
}
