import type { Statement } from "../lang/ir.ts";
import { isCompound, madeBy, operandsOf, rebuilt, type State } from "./dataflow.ts";

/** Keeps only what leads to a write to one of `outputs`. */
export function pruned(block: Statement[], outputs: State[]): Statement[] {
  const makers = new Map<State, Statement[]>();
  const parents = new Map<Statement, Statement>();
  const index = (statements: Statement[], parent?: Statement) => {
    for (const s of statements) {
      if (parent) parents.set(s, parent);
      if (isCompound(s)) rebuilt(s, (inner) => index(inner, s));
      const made = madeBy(s);
      if (made && !makers.get(made)?.push(s)) makers.set(made, [s]);
    }
    return statements;
  };
  index(block);

  const live = new Set<Statement>();
  const need = (state: State) => {
    makers.get(state)?.forEach((s) => live.add(s));
    makers.delete(state);
  };
  outputs.forEach(need);
  for (const s of live) {
    if (parents.has(s)) live.add(parents.get(s)!);
    if (s.kind === "load") need(s.memory);
    for (const x of operandsOf(s)) if (x.kind === "name") need(x);
  }
  const kept = (statements: Statement[]): Statement[] =>
    statements.filter((s) => live.has(s)).map((s) => (isCompound(s) ? rebuilt(s, kept) : s));
  return kept(block);
}
