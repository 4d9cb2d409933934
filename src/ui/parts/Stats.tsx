import { compact, digits, evidenceText, percent } from "../../api/views.ts";
import { edit } from "../state/link.ts";
import { useLive } from "../state/live.ts";
import { efficiencyOf } from "../../api/runs.ts";

/** A smaller gain could be the noise of a brief trial. */
const WORTH_SAYING = 1.5;

export function Stats({ onCheck }: { onCheck?: () => void }) {
  const advantage = useLive(({ cpuAdvantage = 0 }) => cpuAdvantage);
  const acceptance = useLive(({ frames }) => percent(frames?.[0].acceptance));
  // Two digits are as many as hold still long enough to read.
  const rate = useLive(({ frames }) => compact(frames?.[0].rate && Number(frames[0].rate.toPrecision(2))));
  const ess = useLive(({ summary }) => compact(summary && efficiencyOf(summary)?.ess));
  const engine = useLive((state) => state.engine?.id);
  const detail = useLive(
    ({ engine: own }) =>
      own &&
      `${own.description}${own.workers > 1 ? `, ${own.workers} cores` : ""}${own.fallback ? `, because ${own.fallback}` : ""}`,
  );
  const swaps = useLive(({ summary }) =>
    typeof summary?.swapRate === "number" ? percent(summary.swapRate) : undefined,
  );
  const evidence = useLive(({ summary }) => summary && evidenceText(summary));
  const record = useLive(({ filters }) => filters?.[0].record);
  const latest = record?.at(-1);
  const tiles = {
    ...(record
      ? { Error: digits(2)(latest?.error), ESS: compact(latest?.ess), Stages: compact(latest?.stages) }
      : { Acceptance: acceptance, "Updates/s": rate, "Least ESS": ess }),
    Engine: { webgpu: "WebGPU", cpu: "CPU", none: "–" }[engine ?? "none"],
  };
  return (
    <section className="card stats" aria-label="Statistics">
      <dl>
        {Object.entries(tiles).map(([title, value]) => (
          <div key={title}>
            <dt>{title}</dt>
            <dd>{value}</dd>
          </div>
        ))}
      </dl>
      <p className="caption">
        {detail ?? "Starting the engine"}.
        {swaps && ` Neighbouring temperatures accept ${swaps} of their swaps.`}
        {evidence && <strong> {evidence}</strong>}
        {advantage > WORTH_SAYING && (
          <>
            {` The CPU engine would be about ${Number(advantage.toPrecision(advantage < 3 ? 2 : 1))} times faster for this run. `}
            <button className="link" onClick={() => edit({ engine: "cpu" })}>
              Use the CPU
            </button>
          </>
        )}{" "}
        {onCheck && (
          <button className="link" onClick={onCheck}>
            Check this device
          </button>
        )}
      </p>
    </section>
  );
}
