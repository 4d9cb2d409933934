/** Traces expressions. One that the data alone settle is computed once, on the host, and becomes a constant or a table. */
import { int, real, variable, type Bool, type Real } from "../kernel/index.ts";
import { HostPass, OUT_OF_DOMAIN, hostMemory } from "./host.ts";
import { indexed, picked, sliced } from "./indexing.ts";
import { called, literal, overloadOf } from "./library/functions.ts";
import { binary, truthOf, unary } from "./library/operators.ts";
import { LIMITS, count, counted } from "./limits.ts";
import { constantOf, fail, pass } from "./pass.ts";
import { childrenOf, rootOf, type Expression } from "./syntax/ast.ts";
import {
  allocated,
  capacityOf,
  copyInto,
  expecting,
  inMemory,
  isScalar,
  knownValue,
  sameShape,
  scalar,
  steady,
  toReal,
  truthValue,
  typeName,
  type Scalar,
  type Shape,
  type Value,
} from "./value.ts";

/** Room on the host for a value of this shape. */
export function reserve({ dims }: Shape): Float64Array {
  const { ledger } = pass();
  ledger.values += capacityOf(dims);
  if (ledger.values > 2 * LIMITS.values)
    fail(
      `The data and what is computed from them would hold more than the limit of ${count(2 * LIMITS.values)} values.`,
    );
  return new Float64Array(capacityOf(dims));
}

/** Runs `body` at once, against the allowance for what is computed from the data. */
export function onHost(body: () => void): void {
  const { ledger, span } = pass();
  const host = new HostPass(ledger);
  host.span = span;
  const { work, rejection } = host.execute(body, LIMITS.work - ledger.work);
  ledger.work += work;
  if (rejection && rejection.reason !== OUT_OF_DOMAIN) throw rejection;
  ledger.suspect ??= rejection;
}

/** A scalar that is read now, so that later assignments leave it alone. */
const settled = (value: Value): Value =>
  isScalar(value) ? { ...scalar(value.at([])), truth: value.truth } : value;

/** A scalar that can be assigned to. */
export function cell(base: Shape["base"], initial: number): Value {
  const held = variable<Scalar>(base === "int" ? int(initial) : real(initial));
  return { base, dims: [], at: () => held.get(), set: (_, x) => held.set(base === "int" ? x : toReal(x)) };
}

export class Evaluator {
  /** `hoisted` outlives a pass. */
  constructor(
    readonly scope: Map<string, Value>,
    private readonly hoisted: Map<Expression, Value>,
  ) {}

  readonly value = (node: Expression): Value =>
    pass().at(node, () => {
      if (node.kind === "number")
        return knownValue({ base: node.integer ? "int" : "real", dims: [] }, Float64Array.of(node.value));
      if (node.kind !== "variable")
        return this.hoisted.get(node) ?? (this.isKnown(node) ? this.hoist(node) : this.compound(node));
      const value = this.scope.get(node.name)!;
      return value.known ? value : { ...settled(value), varying: value.varying };
    });

  /** The part of a variable that an assignment changes. */
  place(node: Expression): Value {
    return node.kind === "indexed"
      ? this.indexed(node, this.place(node.of))
      : this.scope.get((node as { name: string }).name)!;
  }

  /** Traces the side that a condition picks, or both in a branch. */
  choose(condition: Value, yes: () => void, no?: () => void): void {
    const truth = truthOf(condition);
    if (condition.known) (condition.known[0] === 0 ? no : yes)?.();
    else pass().branch(truth, condition.varying ?? false, yes, no);
  }

  private isKnown(node: Expression): boolean {
    if (node.kind === "variable") return this.scope.get(node.name)!.known !== undefined;
    return this.hoisted.has(node) || childrenOf(node).every((child) => this.isKnown(child));
  }

  private hoist(node: Expression): Value {
    let result!: () => Value;
    onHost(() => {
      const value = this.compound(node);
      const [shape, known] = [{ base: value.base, dims: value.dims }, reserve(value)];
      const constant = isScalar(value) ? constantOf(value.at([])) : undefined;
      if (constant === undefined) copyInto(inMemory(shape, hostMemory(known)), value);
      else known[0] = constant;
      result = () => knownValue(shape, known);
    });
    this.hoisted.set(node, result());
    return this.hoisted.get(node)!;
  }

  private compound(node: Expression): Value {
    let varying = false;
    const read = (child: Expression) => {
      const value = this.value(child);
      varying ||= value.varying ?? false;
      return value;
    };
    const { base, dims, at, plain, truth } = settled(this.operation(node, read));
    const structural = node.kind === "call" && overloadOf(node.name, node.args.length).structural;
    return { base, dims, at, plain, truth, varying: varying && !structural };
  }

  private operation(node: Expression, read: (child: Expression) => Value): Value {
    switch (node.kind) {
      case "indexed":
        return this.indexed(node, read(node.of));
      case "unary":
        return unary(node.op, read(node.args[0]));
      case "binary": {
        const left = read(node.args[0]);
        if (node.op !== "&&" && node.op !== "||") return binary(node.op, left, read(node.args[1]));
        return truthValue(this.shortCircuit(node.op === "&&", left, () => read(node.args[1])));
      }
      case "conditional":
        return this.conditional(
          read(node.args[0]),
          () => read(node.args[1]),
          () => read(node.args[2]),
        );
      case "call":
        return called(node.name, node.args.map(read));
      case "array":
      case "row":
        return literal(node.kind, node.args.map(read));
      default:
        return read(node);
    }
  }

  private shortCircuit(both: boolean, left: Value, right: () => Value): Bool {
    const result = variable(real(both ? 0 : 1));
    const goOn = () => result.set(truthOf(right()).select(1, 0));
    this.choose(left, both ? goOn : () => {}, both ? undefined : goOn);
    return result.get().eq(1);
  }

  private conditional(condition: Value, ...sides: (() => Value)[]): Value {
    if (condition.known) return sides[expecting("real", condition, "A condition").known![0] === 0 ? 1 : 0]();
    // The result's type is known only inside the branch, but a scalar's variable must be declared before it.
    const number = cell("real", 0);
    const shapes: Value[] = [];
    let result = number;
    const side = (compute: () => Value) => () => {
      const value = compute();
      if (shapes.push(value) === 1 && !isScalar(value))
        result = allocated({ ...value, base: value.base === "int" ? "real" : value.base });
      if (value.dims.some(({ n }) => constantOf(n) === undefined))
        fail("A choice between slices of changing length is not supported. Use if.");
      sameShape(shapes[0], value, "The two sides of ?:");
      copyInto(result, value);
    };
    this.choose(condition, side(sides[0]), side(sides[1]));
    if (shapes.some(({ base }) => base !== "int")) return result;
    return { ...result, base: "int", at: (index) => (result.at(index) as Real).toInt() };
  }

  private indexed(node: Extract<Expression, { kind: "indexed" }>, whole: Value): Value {
    const root = rootOf(node);
    const name = root.kind === "variable" ? root.name : "this value";
    if (node.indices.length > whole.dims.length)
      fail(
        `${name} is ${typeName(whole)} here, so it takes at most ${counted(whole.dims.length, "subscript")}.`,
      );
    const end = (bound?: Expression) => bound && steady(this.value(bound), "An index");
    const picks = node.indices.map((index, k) =>
      pass().at(index, () =>
        index.at
          ? picked(this.value(index.at), whole.dims[k], name)
          : sliced(whole.dims[k], name, end(index.low), end(index.high)),
      ),
    );
    return indexed(whole, picks);
  }
}
