import { group, range } from "d3-array";
import { FlaskConical } from "lucide-react";
import { useId, type ReactNode } from "react";
import { param, type Entry } from "../../api/links.ts";
import {
  blocksFor,
  coefficients,
  COMPARED_SOLVERS_KEY,
  MAX_COMPARED_SOLVERS,
  PROBLEMS,
  RANDOM_FACTOR,
  solvers,
  solversOf,
  withCoefficient,
  withExample,
  withProblem,
  withSolver,
  type Case,
  type ProblemId,
} from "../../api/lab.ts";
import { Field, Fields } from "../controls/Field.tsx";
import { Button } from "../parts/Button.tsx";
import { Formula } from "../parts/Formula.tsx";
import { edit, useLink } from "../state/link.ts";

const CELLS = [32, 48, 60, 64, 96, 100, 128, 192, 256];

const optionsOf = (entries: Pick<Entry, "id" | "name">[]) =>
  entries.map(({ id, name }) => (
    <option key={id} value={id}>
      {name}
    </option>
  ));

interface PickerProps {
  label: string;
  entry: Partial<Entry>;
  options: ReactNode;
  onPick(id: string): void;
  extra?: ReactNode;
  children: ReactNode;
}

function Picker({
  label,
  entry: { id, formula, about, references = [] },
  options,
  onPick,
  extra,
  children,
}: PickerProps) {
  const name = useId();
  const cited = references.map(({ authors, year }) => `${authors.replace(/,.*/, " et al.")} (${year})`);
  return (
    <section className="group">
      <header>
        <label htmlFor={name}>{label}</label>
        {extra}
      </header>
      <select id={name} className="large" value={id} onChange={({ target }) => onPick(target.value)}>
        {options}
      </select>
      {formula && <Formula tex={formula} />}
      {about && (
        <p className="about">
          {about}
          {cited.length > 0 && <i className="references">{cited.join(" · ")}</i>}
        </p>
      )}
      {children}
    </section>
  );
}

function ComparedSolvers({ chosen: { comparedSolvers, problem, solver } }: { chosen: Case }) {
  const others = solversOf(problem.id).filter((entry) => entry !== solver.entry);
  const replace = (k: number, id: string) =>
    edit({ [COMPARED_SOLVERS_KEY]: comparedSolvers.toSpliced(k, 1, id).filter(Boolean).join() });
  return (
    <details className="group rivals">
      <summary>Solvers in a study</summary>
      {range(Math.min(MAX_COMPARED_SOLVERS, others.length, comparedSolvers.length + 1)).map((k) => (
        <select
          key={k}
          aria-label={`Rival ${k + 1}`}
          value={comparedSolvers[k] ?? ""}
          onChange={({ target }) => replace(k, target.value)}
        >
          <option value="">{k < comparedSolvers.length ? "Remove" : "Add a solver"}</option>
          {optionsOf(others)}
        </select>
      ))}
    </details>
  );
}

export function Controls({ chosen }: { chosen: Case }) {
  const { settings } = useLink();
  const { solver, problem, coefficient, grid } = chosen;
  const able = solversOf(problem.id);
  const families = [
    ...group(able, ({ family }) => family),
    ["For other problems", solvers.filter((each) => !able.includes(each))] as const,
  ];
  const { contrast, ...shape } = coefficient.entry.params;
  const counts = (label: string, values: number[]) =>
    param.choice(label, [...new Set(values)].sort((a, b) => a - b).map(String));
  return (
    <aside className="sidebar" aria-label="Controls">
      <Picker
        label="Problem"
        entry={{ id: problem.id, formula: problem.entry.formula }}
        options={optionsOf(Object.values(PROBLEMS))}
        onPick={(id) => edit(withProblem(settings, id as ProblemId))}
      >
        <details>
          <summary>Details</summary>
          <p className="about">{problem.entry.about}</p>
          <Fields key={problem.id} prefix="problem." params={problem.entry.params} />
        </details>
      </Picker>
      <Picker
        label="Coefficient"
        entry={{ id: coefficient.entry.id }}
        options={optionsOf(coefficients)}
        onPick={(id) => edit(withCoefficient(settings, id))}
      >
        <Field key={coefficient.entry.id} name="coefficient.contrast" spec={contrast} />
        <details>
          <summary>Grid and shape</summary>
          <p className="about">{coefficient.entry.about}</p>
          <Field name="cells" spec={counts("Cells a side", [...CELLS, grid.n])} />
          <Field name="blocks" spec={counts("Blocks a side", blocksFor(grid.n))} />
          <Fields key={coefficient.entry.id} prefix="coefficient." params={{ ...shape, ...RANDOM_FACTOR }} />
        </details>
      </Picker>
      <Picker
        label="Solver"
        entry={solver.entry}
        options={families.map(([family, members]) => (
          <optgroup key={family} label={family}>
            {optionsOf(members)}
          </optgroup>
        ))}
        onPick={(id) => edit(withSolver(settings, id))}
        extra={
          <Button
            icon={FlaskConical}
            label="Its example"
            className="quiet"
            onClick={() => edit(withExample(settings, solver.entry.id))}
          />
        }
      >
        {Object.keys(solver.entry.params).length > 0 && (
          <details>
            <summary>Tuning</summary>
            <Fields key={solver.entry.id} prefix="solver." params={solver.entry.params} />
          </details>
        )}
      </Picker>
      {chosen.study && able.length > 1 && <ComparedSolvers chosen={chosen} />}
    </aside>
  );
}
