import { Play, Square } from "lucide-react";
import { useEffect } from "react";
import type { Job } from "../state/job.ts";
import { live } from "../state/live.ts";
import { Button } from "./Button.tsx";
import { Notice } from "./Notice.tsx";

/** Shows progress and cancel, for a job of `total` results. */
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
  return (
    <>
      {error && <Notice problem={{ message: error }} />}
      <div className="transport">
        {status === "running" ? (
          <Button icon={Square} label="Cancel" onClick={job.cancel} />
        ) : (
          <Button
            icon={Play}
            label={results.length > 0 ? "Run again" : "Run"}
            className="primary"
            onClick={onStart}
          />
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
