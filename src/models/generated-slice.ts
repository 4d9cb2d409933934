/** This module finds which statements of the generated quantities block stand or fall together. */
import type { Span } from "./error.ts";
import { declarationsOf, lastAssignments, type Statement } from "./syntax/ast.ts";

type Node = Span & { kind?: string; name?: string };

/** Gives the statement, and every statement and expression inside it or inside the functions that it calls. */
function nodesOf(tree: unknown, seen = new Set<unknown>()): Node[] {
  if (typeof tree !== "object" || tree === null || seen.has(tree)) return [];
  seen.add(tree);
  const inner = Object.values(tree).flatMap((part) => nodesOf(part, seen));
  return "from" in tree ? [tree as Node, ...inner] : inner;
}

const usedBy = (s: Statement) => nodesOf(s).flatMap(({ kind, name }) => (kind === "variable" ? [name!] : []));

/** Gives the variables of the block itself that a statement declares or assigns to. */
function writtenBy(s: Statement, block: Statement[]): string[] {
  const assigned = lastAssignments([s]);
  return declarationsOf(block)
    .filter((each) => each === s || assigned.has(each.name))
    .map(({ name }) => name);
}

/** Gives what is left of the block without the statement at `fault` and all that depends on it. */
export function withoutFault(block: Statement[], fault: Span): Statement[] {
  const dropped = new Set(
    block.filter((s) => nodesOf(s).some(({ from, to }) => from <= fault.from && fault.from < to)),
  );
  if (dropped.size === 0) return [];
  for (const s of dropped) {
    for (const name of writtenBy(s, block))
      for (const other of block)
        if ([...usedBy(other), ...writtenBy(other, block)].includes(name)) dropped.add(other);
  }
  return block.filter((s) => !dropped.has(s));
}

/** Gives the statements that lead to these variables. One that writes none may reject a draw, and is kept too. */
export function leadingTo(block: Statement[], names: string[]): Statement[] {
  const writers = (name: string) => block.filter((s) => writtenBy(s, block).includes(name));
  const kept = new Set([...names.flatMap(writers), ...block.filter((s) => writtenBy(s, block).length === 0)]);
  for (const s of kept) for (const writer of [...new Set(usedBy(s))].flatMap(writers)) kept.add(writer);
  return block.filter((s) => kept.has(s));
}
