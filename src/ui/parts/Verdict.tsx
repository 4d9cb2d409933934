import { CircleCheck, CircleX, Hourglass, TriangleAlert } from "lucide-react";
import { looText, verdictText } from "../../api/views.ts";
import type { Finding, Summary } from "../../api/runs.ts";
import { usePresenting } from "../state/layout.ts";
import { edit } from "../state/link.ts";
import { useRefused } from "../state/refusal.ts";
import { Button } from "./Button.tsx";

const ICONS = { ok: CircleCheck, unsure: TriangleAlert, bad: CircleX };

const CALM = {
  warmup:
    "Warm-up lets the walkers forget their start, and tunes the step. Its draws are left out of every statistic.",
  sampler: "Independent ensembles agree, and the run is long against its autocorrelation time.",
  filter: "A filter is sound for as long as its weights stay spread over many different particles.",
};

export function VerdictLine({ summary }: { summary?: Summary }) {
  const Icon = summary?.steps ? ICONS[summary.verdict] : Hourglass;
  return (
    <p className={`verdict-line ${summary?.steps ? summary.verdict : ""}`}>
      <Icon aria-hidden />
      <strong>
        {summary?.steps ? verdictText(summary) : summary?.filter ? "No observation yet" : "Warming up"}
      </strong>
    </p>
  );
}

function FixButton({ fix }: Pick<Finding, "fix">) {
  return fix && <Button label={fix.label} onClick={() => edit(fix.patch)} />;
}

function LooLine({ summary }: { summary: Summary }) {
  const { loo, warnings, parameters } = summary;
  const remark = warnings.find(({ code }) => code.startsWith("loo-"));
  if (loo) return <p className={remark && "doubt"}>{looText(summary)}</p>;
  if (!parameters.some(({ name }) => name.startsWith("log_lik["))) return null;
  return <p>{remark ? "There is no leave-one-out estimate." : "Pause for the leave-one-out estimate."}</p>;
}

/** Shows one verdict with its gravest reason and that reason's remedy. The others are folded. */
export function Verdict({ summary }: { summary?: Summary }) {
  const judged = summary?.steps ? summary : undefined;
  const warnings = judged?.warnings ?? [];
  // How the data were read is shown beside them, and leave-one-out has its own line, so those stay folded.
  const first = warnings.find(({ code }) => code !== "data" && !code.startsWith("loo-"));
  const others = warnings.filter((each) => each !== first);
  const calm = CALM[summary?.filter ? "filter" : judged ? "sampler" : "warmup"];
  const reason = `${first?.message ?? calm} ${(judged?.verdict === "ok" && judged.caveat) || ""}`.trim();
  // The back row is given one sentence, and the rest is folded.
  const [lead, ...rest] = usePresenting() ? reason.split(/(?<=[^.]{3}\.) (?=[A-Z\d])/) : [reason];
  if (useRefused())
    return (
      <section className="card verdict unsure" aria-label="Verdict">
        <p className="verdict-line unsure">
          <TriangleAlert aria-hidden />
          <strong>Not your latest change</strong>
        </p>
        <p>It was refused, so these results and the link are still those of the model and data before it.</p>
      </section>
    );
  return (
    <section className={`card verdict ${judged?.verdict ?? ""}`} aria-label="Verdict">
      <header>
        <div aria-live="polite">
          <VerdictLine summary={summary} />
        </div>
        <FixButton fix={first?.fix} />
      </header>
      <p>{lead}</p>
      {judged && <LooLine summary={judged} />}
      {others.length + rest.length > 0 && (
        <details>
          <summary>{rest.length > 0 ? "More" : `${others.length} more`}</summary>
          {rest.length > 0 && <p>{rest.join(" ")}</p>}
          {others.map(({ code, message, fix }) => (
            <p key={code}>
              {message} <FixButton fix={fix?.label === first?.fix?.label ? undefined : fix} />
            </p>
          ))}
        </details>
      )}
    </section>
  );
}
