import { errorRows, metricRows, PHASES, secondsText, type SolveSummary } from "../../api/lab.ts";
import { digits, whole } from "../../api/views.ts";
import type { Solution } from "./worker.ts";

/** Says in words whether the basis pays. */
function verdictOn({ fine, offline, online }: SolveSummary["seconds"]): string {
  if (online >= fine) return "At this size the fine solve is faster, even with the basis built.";
  const solves = Math.ceil(offline / (fine - online));
  return `Online is ${digits(2)(fine / online)} times as fast${solves > 1 ? `, and repays the basis after ${whole(solves)} solves` : ", and repays the basis at once"}.`;
}

const Rows = ({ rows, className }: { rows: string[][]; className?: string }) => (
  <dl className={className}>
    {rows.map(([title, value]) => (
      <div key={title}>
        <dt>{title}</dt>
        <dd>{value}</dd>
      </div>
    ))}
  </dl>
);

export function Results({ solution, frame }: { solution?: Solution; frame: number }) {
  if (!solution)
    return (
      <section className="card results placeholder" aria-label="Results">
        Errors and times
      </section>
    );
  const { errors, unknowns } = solution.frames[frame];
  const { seconds, facts, unknowns: sizes } = solution.summary;
  const longest = Math.max(...Object.values(seconds));
  return (
    // oxlint-disable-next-line jsx-a11y/no-noninteractive-tabindex -- a region that scrolls must be reachable by keyboard
    <section className="card results" aria-label="Results" tabIndex={0}>
      <div className="stats">
        <Rows rows={errorRows(errors)} />
      </div>
      <Rows className="facts" rows={[["Unknowns", `${whole(unknowns)} for ${whole(sizes.fine)}`]]} />
      <dl className="times aside">
        {Object.entries(PHASES).map(([phase, title]) => {
          const spent = seconds[phase as keyof typeof PHASES];
          return (
            <div key={phase}>
              <dt>{title}</dt>
              <dd>
                <i className={phase} style={{ width: `${(100 * spent) / longest}%` }} />
              </dd>
              <dd>{secondsText(spent)}</dd>
            </div>
          );
        })}
      </dl>
      <p className="caption">{verdictOn(seconds)}</p>
      <Rows className="facts minor aside" rows={metricRows(facts)} />
    </section>
  );
}
