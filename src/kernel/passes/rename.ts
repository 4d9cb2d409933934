import type { Memory, Name, Operand, Statement } from "../lang/ir.ts";
import { tracer } from "../lang/tracer.ts";
import { isCompound, rebuilt, substituted } from "./dataflow.ts";

/**
 * Copies a block with a new name for all that it defines, since emitters need each name to be defined once. `names`
 * says what stands for those from outside.
 */
export function renamed(
  block: Statement[],
  names = new Map<Operand, Operand>(),
  relocated = (memory: Memory) => memory,
): Statement[] {
  const latest = (x: Operand) => names.get(x) ?? x;
  const fresh = (name: Name) => names.set(name, tracer().name(name.type)).get(name) as Name;
  return block.map((original) => {
    const s = substituted(original, latest);
    if (isCompound(s))
      return rebuilt(s.kind === "loop" ? { ...s, index: fresh(s.index) } : s, (inner) =>
        renamed(inner, names, relocated),
      );
    if ("memory" in s) s.memory = relocated(s.memory);
    if ("to" in s)
      s.to = s.kind === "assign" || s.kind === "increment" ? (latest(s.to) as Name) : fresh(s.to);
    return s;
  });
}
