import { standingOf } from "../../api/views.ts";
import { useLink } from "../state/link.ts";
import { useLive } from "../state/live.ts";
import { useRace } from "./lanes.ts";

/** Gives each lane's row of the standings. */
export function useStandings() {
  const { warmup } = useLink().preset;
  const frames = useLive((state) => state.frames);
  const { summaries } = useRace();
  // A summary takes a while, whereas the counts come with every frame.
  return summaries.map((summary, lane) => {
    const frame = frames?.[lane];
    const counts = frame && {
      steps: Math.max(0, frame.iteration - warmup),
      evaluations: frame.evaluations,
      seconds: frame.seconds,
      acceptance: frame.acceptance,
    };
    return { ...standingOf(summary), ...counts, lane };
  });
}
