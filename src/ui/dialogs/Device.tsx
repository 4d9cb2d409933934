import { CircleCheck, CircleX, ClipboardCopy } from "lucide-react";
import { useEffect } from "react";
import { markOf, reportText, type Verdict } from "../../api/content.ts";
import { CopyButton } from "../parts/CopyButton.tsx";
import { Notice } from "../parts/Notice.tsx";
import { useJob } from "../state/job.ts";
import { live } from "../state/live.ts";
import { Dialog, type Closable } from "./Dialog.tsx";

function Row({ verdict }: { verdict: Verdict }) {
  const { name, result, passed } = verdict;
  const Mark = passed ? CircleCheck : CircleX;
  return (
    <li>
      {passed !== undefined && (
        <Mark role="img" aria-label={markOf(verdict)} className={passed ? "ok" : "bad"} />
      )}
      <strong>{name}</strong>
      <span className="caption">{result}</span>
    </li>
  );
}

export function Device({ onClose }: Closable) {
  const { status, results, error } = useJob<Verdict>("device", (api, each) => api.checkDevice(each));
  const running = status === "running";
  useEffect(() => (running ? live.standAside() : undefined), [running]);
  const failed = results.filter(({ passed }) => passed === false).length;
  return (
    <Dialog title="Check this device" onClose={onClose}>
      <p className="about">
        Samplers are tested here against exact answers, and timed. The page’s own run waits meanwhile. Nothing
        is sent anywhere.
      </p>
      {error && <Notice problem={{ message: error }} />}
      <ul className="checklist" aria-label="Findings">
        {results.map((verdict) => (
          <Row key={verdict.name} verdict={verdict} />
        ))}
      </ul>
      <footer className="inline">
        <output className="grow">
          {running ? (
            <progress value={results.at(-1)?.share ?? 0} aria-label="Checking" />
          ) : failed > 0 ? (
            <strong className="bad">
              {failed} failed. Set the engine to cpu in Run settings, and report this to the project.
            </strong>
          ) : (
            !error && <strong className="ok">Every check passed.</strong>
          )}
        </output>
        <CopyButton
          icon={ClipboardCopy}
          label="Copy report"
          className="primary"
          disabled={running}
          content={() => reportText(results)}
        />
      </footer>
    </Dialog>
  );
}
