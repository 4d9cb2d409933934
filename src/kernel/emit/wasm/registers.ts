/**
 * This module allocates a routine's locals. They are used again once dead, since compilers slow down with their number,
 * and refuse 50,000.
 */
import { blocksOf, isCompound, operandsOf } from "../../passes/dataflow.ts";
import type { Operand, Statement } from "../../lang/ir.ts";
import type { ValueType } from "./binary.ts";

export class Registers {
  /** The types of the parameters come first. */
  readonly types: ValueType[];
  private readonly spare = new Map<ValueType, number[]>();

  constructor(params: ValueType[]) {
    this.types = [...params];
  }

  take = (type: ValueType): number => this.spare.get(type)?.pop() ?? this.types.push(type) - 1;

  release(locals: number[]): void {
    for (const local of locals) {
      const type = this.types[local];
      if (!this.spare.has(type)) this.spare.set(type, []);
      this.spare.get(type)!.push(local);
    }
  }
}

/** Finds for each statement the names of its block that are dead after it. A use of a name keeps `heldBy` it alive too. */
export function deaths(
  body: Statement[],
  heldBy: (x: Operand) => Operand | undefined,
): Map<Statement, Operand[]> {
  const lives = new Map<Operand, { depth: number; last: Statement }>();
  const visit = (block: Statement[], outer: Statement[]) => {
    for (const s of block) {
      const path = [...outer, s];
      const named = s.kind !== "loop" && "to" in s ? [s.to] : [];
      for (const name of named) if (!lives.has(name)) lives.set(name, { depth: outer.length, last: s });
      for (const x of [...named, ...operandsOf(s)].flatMap((each) => [each, heldBy(each) ?? each])) {
        const life = lives.get(x);
        if (life) life.last = path[life.depth];
      }
      if (isCompound(s)) for (const inner of blocksOf(s)) visit(inner, path);
    }
  };
  visit(body, []);
  const dying = new Map<Statement, Operand[]>();
  for (const [name, { last }] of lives) dying.set(last, [...(dying.get(last) ?? []), name]);
  return dying;
}
