/** This explains one move in words and numbers. */
import type { ReactNode } from "react";
import type { Move } from "../worker/messages.ts";
import { OUTCOME, type Schedule, type Traits } from "../../api/runs.ts";
import { digits, whole } from "../../api/views.ts";

const OUTCOMES = {
  [OUTCOME.accepted]: "Accepted: the walker moves.",
  [OUTCOME.rejected]: "Rejected: the walker stays, and its place counts again.",
  [OUTCOME.nonFinite]: "Rejected: the density is not finite there.",
  [OUTCOME.divergent]: "Rejected: the trajectory diverged.",
  [OUTCOME.collapsed]: "Rejected: a matrix that the move needs is singular.",
} as Record<number, string>;

const signed = (x: number) =>
  (Math.abs(x) < 1e5 ? (Math.abs(x) < 5e-4 ? 0 : x).toFixed(3) : digits(3)(x)).replace(/^-/, "−");
const place = (coordinates: number[]) => `(${coordinates.map(signed).join(", ")})`;

function partnersOf({ partners: { length } }: Move, { interacting, groups }: Schedule): string {
  if (length === 0)
    return interacting ? "The other walkers together shape the move." : "This sampler needs no partners.";
  return `${length === 1 ? "One partner is" : `${length} partners are`} drawn from the other ${groups === 2 ? "half" : "groups"} of the ensemble.`;
}

function proposalOf({ path, to }: Move): string {
  if (path.length < 2) return `It lands at ${place(to)}.`;
  const last = String(path.at(-1)) === String(to);
  return `A path of ${path.length} evaluations ${last ? "ends" : "offers its point"} at ${place(to)}.`;
}

function Ratio({ move: { logDensity, logRatio }, joint }: { move: Move; joint?: boolean }) {
  return (
    <dl className="sum">
      <dt>log π at the proposal</dt>
      <dd>{signed(logDensity.to)}</dd>
      <dt>− log π at the walker</dt>
      <dd>{signed(-logDensity.from)}</dd>
      <dt>{joint ? "+ correction, and the other walkers' terms" : "+ the move's correction"}</dt>
      <dd>{signed(logRatio - logDensity.to + logDensity.from)}</dd>
      <dt>= log r</dt>
      <dd>{signed(logRatio)}</dd>
    </dl>
  );
}

function comparisonOf({ uniform, logRatio, outcome }: Move["stages"][number]): string {
  const passed = Math.log(uniform) < logRatio;
  if (uniform === 0 || outcome === OUTCOME.nonFinite || outcome === OUTCOME.collapsed) return "";
  if (passed && outcome === OUTCOME.rejected) return "The step could not be solved both ways. ";
  const ratio = Math.exp(logRatio);
  return `The uniform draw ${uniform.toFixed(3)} is ${passed ? "below" : "above"} r = ${ratio > 1e4 ? "10,000 and more" : digits(3)(ratio)}. `;
}

function verdictOf({ outcome, stages }: Move, { sweeps }: Schedule): string {
  if (sweeps) return "The walker keeps the changes that passed.";
  if (stages.length === 0) return OUTCOMES[outcome];
  return outcome === OUTCOME.accepted
    ? "The coarse model lets it by."
    : "The coarse model refuses this move, but not all that follow.";
}

export function MoveExplanation({ move, beat, traits }: { move: Move; beat: number; traits: Traits }) {
  const { logDensity, outcome, swapped } = move;
  const untested = traits.schedule.screens
    ? "The coarse model makes no test."
    : traits.schedule.sweeps
      ? "The whole sweep is shown at once, and each coordinate has had a test of its own."
      : traits.guarantees.exact
        ? "There is no test: the point was drawn from the path with a chance in proportion to its weight."
        : "There is no test, which is why this sampler is biased.";
  const beats: [string, ReactNode][] = [
    ["Walker", `Number ${move.row + 1} is at ${place(move.from)}, in iteration ${whole(move.iteration)}.`],
    ["Partners", partnersOf(move, traits.schedule)],
    ["Proposal", proposalOf(move)],
    [
      "Ratio",
      move.uniform > 0 ? (
        <Ratio key="ratio" move={move} joint={traits.schedule.joint} />
      ) : (
        `log π goes from ${signed(logDensity.from)} to ${signed(logDensity.to)}. ${untested}`
      ),
    ],
    [
      "Verdict",
      <>
        {comparisonOf(move)}
        <strong className={outcome === OUTCOME.accepted ? "ok" : "bad"}>
          {verdictOf(move, traits.schedule)}
        </strong>
        {move.stages.map((stage, k) => (
          <p key={k}>
            {k === move.stages.length - 1 && stage.outcome === OUTCOME.accepted ? "The fine" : "A finer"}{" "}
            model is solved, and its change less the last one's is {signed(stage.logRatio)}.{" "}
            {comparisonOf(stage)}
            <strong className={stage.outcome === OUTCOME.accepted ? "ok" : "bad"}>
              {stage.outcome === OUTCOME.accepted ? "It agrees." : "It sends the walker back."}
            </strong>
          </p>
        ))}
        {swapped && ` Then it trades places with a hotter walker, at ${place(swapped)}.`}
      </>,
    ],
  ];
  return (
    <ol className="account">
      {beats.map(([title, text], k) => (
        <li
          key={title}
          className={k > beat ? "ahead" : undefined}
          aria-current={k === beat ? "step" : undefined}
        >
          <h3>{title}</h3>
          <div>{text}</div>
        </li>
      ))}
    </ol>
  );
}
