/**
 * The bounds check cannot prove a size that depends on a parameter. Such an int is marked here, so that whatever is
 * computed from it can be tested at run time instead.
 */
import type { Int } from "../kernel/index.ts";
import type { Operand } from "../kernel/lang/ir.ts";
import { copy } from "../kernel/lang/values.ts";

const verdicts = new WeakMap<Operand, boolean>();

export function markVarying(x: Int): Int {
  const marked = copy(x);
  verdicts.set(marked.node, true);
  return marked;
}

function isMarked(node: Operand): boolean {
  if (node.kind !== "name" || node.type !== "int") return false;
  if (!verdicts.has(node)) verdicts.set(node, node.origin?.kind === "let" && node.origin.args.some(isMarked));
  return verdicts.get(node)!;
}

export const isVarying = ({ node }: Int) => isMarked(node);

export const hasVaryingSize = ({ dims }: { dims: { n: Int }[] }) => dims.some(({ n }) => isVarying(n));
