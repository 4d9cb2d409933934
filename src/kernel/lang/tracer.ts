/** Records statements while a kernel's TypeScript definition runs. */
import type { Name, Statement, Type } from "./ir.ts";

export class Tracer {
  block: Statement[] = [];
  /** This is true where the threads of a workgroup act as one, that is, outside parallel loops. */
  together: boolean;
  /** While a density is traced, this receives each condition on which its value is defined. */
  onRequirement?: (condition: Name) => void;
  /** This counts the blocks that are open. */
  depth = 0;
  private names = 0;

  constructor(workgroup: boolean) {
    this.together = workgroup;
  }

  name(type: Type): Name {
    return { kind: "name", type, id: this.names++ };
  }

  emit(statement: Statement): void {
    this.block.push(statement);
  }

  /** Emits a statement that defines a new name. */
  define(type: Type, statement: (to: Name) => Statement): Name {
    const to = this.name(type);
    to.origin = statement(to);
    this.emit(to.origin);
    return to;
  }

  /** Traces `body` into `block`, which the caller places. */
  within(block: Statement[], body: () => void): Statement[] {
    const outer = this.block;
    this.block = block;
    this.depth++;
    body();
    this.depth--;
    this.block = outer;
    return block;
  }
}

let active: Tracer | undefined;

export function tracer(): Tracer {
  if (!active) throw new Error("Kernel values can only be used inside kernel().");
  return active;
}

export function tracing<T>(next: Tracer, body: () => T): T {
  const outer = active;
  active = next;
  try {
    return body();
  } finally {
    active = outer;
  }
}
