/** This is the editor of one lane's move. */
import { CircleAlert, ShieldCheck } from "lucide-react";
import { useRef, useState } from "react";
import { compileMove, MOVE_EXAMPLES } from "../../api/check.ts";
import { pack } from "../../api/models.ts";
import { Code, type CodeHandle } from "../model/Code.tsx";
import { textOf, useDraftOf } from "../model/draft.ts";
import { Button } from "../parts/Button.tsx";
import { useLink } from "../state/link.ts";
import { CheckDialog } from "./CheckDialog.tsx";
import { keepTyped, lastTyped } from "./last-typed.ts";
import "../model/model.css";
import "./move.css";

const NAMES = {
  y: "The proposal, which you set",
  log_ratio: "Added to the log ratio; at first 0",
  "x, D": "The walker, and its dimension",
  "a, b, c": "Walkers of the other half",
  grad: "The gradient of log π at x",
  "log_density(v)": "log π at any point",
  "grad_log_density(v)": "Its gradient there",
  "normal_rng(…)": "Or any _rng function of Stan",
};

function StartingPoints({ source, onPick }: { source: string; onPick(source: string): void }) {
  const typed = lastTyped();
  const isNew = typed !== undefined && !Object.values(MOVE_EXAMPLES).includes(typed);
  return (
    <div className="starting-points" role="group" aria-label="Start from">
      {Object.entries({ ...MOVE_EXAMPLES, ...(isNew && { "Last typed": typed }) }).map(([name, text]) => (
        <button key={name} type="button" aria-pressed={text === source} onClick={() => onPick(text)}>
          {name}
        </button>
      ))}
    </div>
  );
}

export default function MoveEditor({ lane }: { lane: string }) {
  const { settings, defaults, preset, problems } = useLink();
  const key = `${lane}.code`;
  const linked = settings[key] ?? defaults[key];
  const dim = preset.target.coordinates.length;
  const { draft, ahead, outcome, current, change, discard } = useDraftOf({
    base: `${lane} ${linked}`,
    context: dim,
    linked: () => ({ source: textOf(linked), extra: "" }),
    compile: ({ source }) => compileMove(source, dim),
    patchFor: ({ source }) => ({ [key]: pack(source) }),
  });
  const { error } = outcome;
  const code = useRef<CodeHandle>(null);
  const [checking, setChecking] = useState(false);

  function type(source: string): void {
    keepTyped(source);
    change({ source });
  }
  function pick(source: string): void {
    // A move that came in a link was never typed here.
    if (!Object.values(MOVE_EXAMPLES).includes(draft.source)) keepTyped(draft.source);
    change({ source });
  }

  return (
    <div className="model move-editor">
      <StartingPoints source={draft.source} onPick={pick} />
      <Code
        ref={code}
        label={lane === "sampler" ? "Your move" : `Your move, lane ${lane.at(-1)}`}
        language="move"
        value={draft.source}
        fault={current ? error : undefined}
        onChange={type}
      />
      {error && (
        <div className="outcome bad" role="alert">
          <CircleAlert aria-hidden />
          <div>
            <p>{error.message}</p>
            <p className="remedies">
              {error.span.to > 0 && (
                <button onClick={() => code.current!.reveal(error.span.from)}>Show the place</button>
              )}
              {ahead && <button onClick={discard}>Go back to what is running</button>}
            </p>
          </div>
        </div>
      )}
      <Button
        icon={ShieldCheck}
        label="Check my sampler"
        disabled={ahead || problems.length > 0}
        onClick={() => setChecking(true)}
      />
      <details>
        <summary>Names that you can use</summary>
        <dl className="move-names">
          {Object.entries(NAMES).map(([name, meaning]) => (
            <div key={name}>
              <dt>{name}</dt>
              <dd>{meaning}</dd>
            </div>
          ))}
        </dl>
      </details>
      {checking && <CheckDialog lane={lane} onClose={() => setChecking(false)} />}
    </div>
  );
}
