import { CircleCheck, CircleX, Hourglass, TriangleAlert } from "lucide-react";
import { VERDICTS } from "../../run/format.ts";
import type { Summary } from "../../run/summary.ts";

const ICONS = { ok: CircleCheck, unsure: TriangleAlert, bad: CircleX };

const CALM = {
  warmup:
    "Warm-up lets the walkers forget their start, and tunes the step. Its draws are left out of every statistic.",
  sampler:
    "Independent ensembles agree, and the run is long against its autocorrelation time. No test can see a mode that every walker missed.",
  filter: "A filter is sound for as long as its weights stay spread over many different particles.",
};

export function VerdictLine({ summary }: { summary?: Summary }) {
  const Icon = summary?.steps ? ICONS[summary.verdict] : Hourglass;
  return (
    <p className={`verdict-line ${summary?.steps ? summary.verdict : ""}`}>
      <Icon aria-hidden />
      <strong>
        {summary?.steps ? VERDICTS[summary.verdict] : summary?.filter ? "No observation yet" : "Warming up"}
      </strong>
    </p>
  );
}

/** One verdict, its gravest reason, and the others folded. */
export function Verdict({ summary }: { summary?: Summary }) {
  const judged = summary?.steps ? summary : undefined;
  const [first, ...others] = judged?.warnings ?? [];
  const calm = CALM[summary?.filter ? "filter" : judged ? "sampler" : "warmup"];
  return (
    <section className={`card verdict ${judged?.verdict ?? ""}`} aria-label="Verdict">
      <div aria-live="polite">
        <VerdictLine summary={summary} />
      </div>
      <p>{first?.message ?? calm}</p>
      {others.length > 0 && (
        <details>
          <summary>{others.length} more</summary>
          {others.map(({ code, message }) => (
            <p key={code}>{message}</p>
          ))}
        </details>
      )}
    </section>
  );
}
