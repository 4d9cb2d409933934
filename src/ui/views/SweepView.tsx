import { JobBar } from "../parts/JobBar.tsx";
import { Notice } from "../parts/Notice.tsx";
import { usePresenting, useShows } from "../state/layout.ts";
import { useSweep } from "../sweep/job.ts";
import { SweepPlots } from "../sweep/SweepPlots.tsx";
import { SweepSummary } from "../sweep/SweepSummary.tsx";
import { SweepTable } from "../sweep/SweepTable.tsx";

export function SweepView({ held }: { held: boolean }) {
  const { job, total, problems } = useSweep(held);
  const presenting = usePresenting();
  const tabled = useShows()("stats") && !presenting;
  if (problems.length > 0)
    return (
      <div className="view">
        {problems.map((problem) => (
          <Notice key={problem.message} problem={problem} />
        ))}
      </div>
    );
  return (
    <div className="view panorama study">
      <section className="card theatre" aria-label="Sweep">
        <SweepSummary points={job.results} total={total} />
        <div className="pair">
          <SweepPlots points={job.results} />
        </div>
        <JobBar job={job} total={total} />
      </section>
      {tabled && (
        <div className="column">
          <section className="card">
            <SweepTable points={job.results} />
          </section>
        </div>
      )}
    </div>
  );
}
