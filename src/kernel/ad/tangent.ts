/**
 * This module implements forward-mode differentiation. It follows variables and memory, so it applies to gradients and
 * to solvers too.
 */
import { RULES } from "./gradient.ts";
import { memoriesOf, type Memory, type Operand, type Statement } from "../lang/ir.ts";
import { tracer } from "../lang/tracer.ts";
import { Int, Real, copy, real } from "../lang/values.ts";
import { Store, local, type Vector } from "../lang/vectors.ts";

/** Emits statements again, each followed by its derivative. */
class Tangents {
  private readonly values = new Map<Operand, Real>();

  constructor(private readonly shadows: Map<Memory, Store>) {}

  emit(block: Statement[]): void {
    const trace = tracer();
    const nested = (statements: Statement[]) => trace.within([], () => this.emit(statements));
    for (const s of block) {
      if (s.kind === "loop") trace.emit({ ...s, body: nested(s.body) });
      else if (s.kind === "branch") trace.emit({ ...s, yes: nested(s.yes), no: nested(s.no) });
      else if (s.kind === "hostCall")
        throw new Error(
          "This sampler needs second derivatives, which a function of your own does not give. Take another.",
        );
      else {
        trace.emit(s);
        if (s.kind === "store") this.shadows.get(s.memory)?.set(new Int(s.index), this.of(s.value));
        else if (s.kind !== "while" && s.to.type === "real") this.follow(s);
      }
    }
  }

  private of(value: Operand): Real {
    return this.values.get(value) ?? real(0);
  }

  private follow(
    s: Extract<Statement, { to: { kind: "name" } }> & { kind: Exclude<Statement["kind"], "loop"> },
  ): void {
    const trace = tracer();
    let tangent: Real | undefined;
    if (s.kind === "load") {
      tangent = this.shadows.get(s.memory)?.at(new Int(s.index));
    } else if (s.kind === "let") {
      const [a, b] = s.args.map((arg) => new Real(arg));
      const terms = s.args.flatMap((arg, k) =>
        this.values.has(arg) ? [RULES[s.op]!(this.of(arg), new Real(s.to), a, b)[k]()] : [],
      );
      // The tangent is copied, because that of a variable is a variable.
      if (terms.length > 0) tangent = copy(terms.reduce((x, y) => x.add(y)));
    } else if (s.kind === "assign" || s.kind === "increment") {
      const to = this.values.get(s.to)?.node;
      if (to?.kind === "name") trace.emit({ ...s, to, value: this.of(s.value).node });
    } else {
      const to = trace.name("real");
      trace.emit({ ...s, to, value: this.of(s.value).node });
      tangent = new Real(to);
    }
    if (tangent) this.values.set(s.to, tangent);
  }
}

/** Gives the derivative at `x`, along `direction`, of the vector that `f` computes. */
export function derivativeAlong(
  direction: Vector,
  x: Vector,
  length: number,
  f: (x: Store) => Vector,
): Store {
  const input = x.stored();
  const output = local(length);
  const shadows = new Map([[input.memory, direction.stored()]]);
  const body = tracer().within([], () => output.assign(f(input)));
  for (const memory of memoriesOf(body, "store")) {
    if (memory.space === "private" || memory.space === "shared")
      shadows.set(memory, new Store({ ...memory }));
  }
  new Tangents(shadows).emit(body);
  return shadows.get(output.memory)!;
}
