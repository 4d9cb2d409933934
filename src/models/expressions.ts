/** Traces expressions. One that the data alone settle is computed once, on the host, and becomes a constant or a table. */
import { int, real, variable, type Bool } from "../kernel/index.ts";
import { Choice } from "./choice.ts";
import { applied } from "./domains.ts";
import { HIGHER_ORDER } from "./higher-order.ts";
import { HostLowering, OUT_OF_DOMAIN, hostMemory } from "./host-lowering.ts";
import { indexed, picked, sliced } from "./indexing.ts";
import { FUNCTIONS, called, literal, overloadOf } from "./library/functions.ts";
import { binary, truthOf, unary } from "./library/operators.ts";
import { LIMITS, count, counted } from "./limits.ts";
import { constantOf, fail, lowering } from "./lowering.ts";
import { holdsInts, isAutodiff, isComparison, named } from "./static-types.ts";
import { childrenOf, isRandom, rootOf, usesTarget, type Call, type Expression } from "./syntax/ast.ts";
import { leafwise, leavesOf, slotOf, tupleOf, varied } from "./tuples.ts";
import { promoted } from "./user-functions.ts";
import {
  capacityOf,
  changingSize,
  copyInto,
  expecting,
  fixed,
  inMemory,
  isScalar,
  knownValue,
  scalar,
  extentOf,
  truthValue,
  typeName,
  type Shape,
  type Value,
} from "./value.ts";
import { hasVaryingSize } from "./varying-sizes.ts";

/** Gives room on the host for a value of this shape. */
export function reserve({ dims }: Shape): Float64Array {
  const { state } = lowering();
  state.values += capacityOf(dims);
  if (state.values > 2 * LIMITS.values)
    fail(
      `The data and what is computed from them would hold more than the limit of ${count(2 * LIMITS.values)} values.`,
    );
  return new Float64Array(capacityOf(dims));
}

/** Runs `body` at once, against the allowance for what is computed from the data. */
export function onHost(body: () => void): void {
  const { state, span } = lowering();
  const host = new HostLowering(state);
  host.span = span;
  const { work, rejection } = host.execute(body, LIMITS.work - state.work);
  state.work += work;
  if (rejection && rejection.reason !== OUT_OF_DOMAIN) throw rejection;
  state.suspect ??= rejection ?? host.undefinedValues.fault;
}

/** Gives a scalar that is read now, so that later assignments leave it alone. */
const settled = (value: Value): Value =>
  isScalar(value) && !value.slots ? { ...scalar(value.at([])), truth: value.truth } : value;

/** Calls `rep_vector` or one of its kind, whose sizes may change as a loop goes on. */
function replicated(name: string, [x, ...counts]: Value[]): Value {
  if (x.slots && name === "rep_array") return leafwise([x], (leaf) => replicated(name, [leaf, ...counts]));
  const sizes = counts.map(changingSize);
  const result = called(name, [x, ...sizes.map(({ max }) => scalar(int(max)))]);
  const first = Number(name === "rep_matrix" && x.base === "vector");
  return { ...result, dims: result.dims.toSpliced(first, sizes.length, ...sizes) };
}

/** Gives what was computed on the host with its sizes as they turned out, which may be less than its room. */
function trimmed({ base, dims }: Shape, lengths: Float64Array, values: Float64Array): Value {
  const isUsed = (_: number, place: number) =>
    dims.every(({ max }, k) => Math.floor(place / capacityOf(dims.slice(k + 1))) % max < lengths[k]);
  const isFull = dims.every(({ max }, k) => max === lengths[k]);
  return knownValue({ base, dims: Array.from(lengths, fixed) }, isFull ? values : values.filter(isUsed));
}

/** Copies a value to the host. The result can be read once the kernel has run. */
function keptOnHost(value: Value): () => Value {
  const shape = { base: value.base, dims: value.dims };
  const known = reserve(value);
  const constant = isScalar(value) ? constantOf(value.at([])) : undefined;
  if (constant === undefined) copyInto(inMemory(shape, hostMemory(known)), value);
  else known[0] = constant;
  const lengths = new Float64Array(shape.dims.length);
  shape.dims.forEach(({ n, max }, k) =>
    constantOf(n) === undefined ? hostMemory(lengths).set(k, n.toReal()) : (lengths[k] = max),
  );
  return () => trimmed(shape, lengths, known);
}

/** Gives the children that have values. The name of a function has none. */
const operandsOf = (node: Expression) =>
  childrenOf(node).slice(Number(node.kind === "call" && !node.definitions && HIGHER_ORDER.has(node.name)));

const isStructural = (node: Expression) =>
  node.kind === "call" &&
  !node.definitions &&
  FUNCTIONS.has(node.name) &&
  overloadOf(node.name, node.args.length).structural;

/** These can make a number of NaN. */
const absorbsNaN = (node: Expression) =>
  isComparison(node) ||
  (node.kind === "call" && (!!node.definitions || /^(fmin|fmax|is_nan|is_inf)$/.test(node.name)));

export abstract class Evaluator {
  /** This counts the enclosing branches that depend on a parameter. */
  protected paramBranchDepth = 0;
  /** The expression at hand goes straight into the density. */
  protected summed = false;
  /** The expression at hand is an argument of a call or goes into a container, so it may not just be added up. */
  protected nonAdditive = false;

  /** `hoisted` outlives a pass. Each call of a user's function has a scope and a `hoisted` of its own. */
  constructor(
    public scope: Map<string, Value>,
    protected hoisted: Map<Expression, Value>,
  ) {}

  /** Gives the value of a call that runs statements or concerns the density, and nothing for any other. */
  protected abstract invoked(node: Call, args: Value[]): Value | undefined;

  readonly value = (node: Expression): Value =>
    lowering().at(node, () => {
      if (node.kind === "number")
        return knownValue({ base: node.integer ? "int" : "real", dims: [] }, Float64Array.of(node.value));
      if (node.kind === "tuple") {
        const slots = node.args.map((arg) => ({
          ...this.element(arg),
          autodiff: isAutodiff(arg, this.scope),
        }));
        return tupleOf(slots, node.rank);
      }
      if (node.kind === "slot") return slotOf(this.value(node.args[0]), node.place);
      if (node.kind !== "variable")
        return this.hoisted.get(node) ?? (this.isKnown(node) ? this.hoist(node) : this.compound(node));
      const value = this.scope.get(node.name)!;
      return value.known ? value : { ...settled(value), varying: value.varying };
    });

  /** Gives the value of what goes into a container or a tuple. */
  protected element(node: Expression, contained = true): Value {
    const { nonAdditive } = this;
    this.nonAdditive ||= contained;
    const value = this.value(node);
    this.nonAdditive = nonAdditive;
    return value;
  }

  /** Gives the part of a variable that an assignment changes. */
  place(node: Expression): Value {
    if (node.kind === "tuple")
      return tupleOf(
        node.args.map((arg) => this.place(arg)),
        node.rank,
      );
    return node.kind === "indexed"
      ? this.indexed(node, this.place(node.of))
      : this.scope.get((node as { name: string }).name)!;
  }

  /** Traces the side that a condition picks, or both in a branch. */
  choose(condition: Value, yes: () => void, no?: () => void): void {
    const truth = truthOf(condition);
    if (condition.known) (condition.known[0] === 0 ? no : yes)?.();
    else {
      const varying = condition.varying ?? false;
      this.paramBranchDepth += Number(varying);
      lowering().branch(truth, varying, yes, no);
      this.paramBranchDepth -= Number(varying);
    }
  }

  protected isKnown(node: Expression): boolean {
    const held = named(node, this.scope);
    if (held) return leavesOf(held).every(({ known }) => known);
    if (isRandom(node) || (node.kind === "call" && usesTarget(node.name))) return false;
    if (this.hoisted.has(node)) return true;
    const operands = operandsOf(node);
    return operands.every((child) => this.isKnown(child) || (isStructural(node) && this.hasFixedSize(child)));
  }

  private hasFixedSize(node: Expression): boolean {
    const dims = named(node, this.scope)?.dims ?? [];
    return dims.length > 0 && dims.every(({ n }) => constantOf(n) !== undefined);
  }

  private hoist(node: Expression): Value {
    let result!: () => Value;
    onHost(() => {
      const value = this.compound(node);
      const leaves = leavesOf(value).map(keptOnHost);
      result = () => leafwise([value], () => leaves.shift()!());
    });
    const value = result();
    this.hoisted.set(node, value);
    return value;
  }

  private compound(node: Expression): Value {
    let varying = false;
    let sizesVary = false;
    const read = (child: Expression) => {
      const { summed, nonAdditive } = this;
      this.summed &&= !absorbsNaN(node);
      this.nonAdditive ||= node.kind === "call" && node.name !== "sum";
      const value = this.value(child);
      Object.assign(this, { summed, nonAdditive });
      varying ||= value.varying ?? false;
      sizesVary ||= hasVaryingSize(value);
      return value;
    };
    const result = this.operation(node, read);
    if (result.slots) {
      const isTracked = node.kind === "indexed" || (node.kind === "call" && node.definitions);
      return varied(
        leafwise([result], (leaf) => ({ ...settled(leaf), varying: leaf.varying })),
        varying && !isTracked,
      );
    }
    const { base, dims, at, plain, truth } = settled(result);
    // A user's function says for itself whether its result depends on a parameter.
    const own = node.kind === "call" && node.definitions ? result.varying : undefined;
    return {
      base,
      dims,
      at,
      plain,
      truth,
      varying: own ?? (isStructural(node) ? sizesVary : varying || result.varying),
    };
  }

  private operation(node: Expression, read: (child: Expression) => Value): Value {
    switch (node.kind) {
      case "indexed":
        return this.indexed(node, read(node.of));
      case "unary":
        return unary(node.op, read(node.args[0]));
      case "binary": {
        const left = read(node.args[0]);
        if (node.op !== "&&" && node.op !== "||") return this.arithmetic(node.op, left, read(node.args[1]));
        return truthValue(this.shortCircuit(node.op === "&&", left, () => read(node.args[1])));
      }
      case "conditional": {
        const [condition, ...sides] = node.args;
        const value = this.conditional(read(condition), ...sides.map((side) => () => read(side)));
        return this.promotedAsDeclared(node, value);
      }
      case "call": {
        const { name } = node;
        const args = operandsOf(node).map(read);
        const own = this.invoked(node, args);
        if (own) return own;
        if (/^rep_(vector|row_vector|matrix|array)$/.test(name)) return replicated(name, args);
        return applied(name, args, (values) => called(name, values), this.summed);
      }
      case "array":
      case "row":
        return literal(node.kind, node.args.map(read));
      default:
        return read(node);
    }
  }

  /** The side of `?:` that is taken may be an int where the other is a real. */
  private promotedAsDeclared(node: Expression, value: Value, path: number[] = []): Value {
    if (!value.slots)
      return value.base === "int" && !holdsInts(node, this.scope, path) ? promoted(value) : value;
    const slots = value.slots.map((slot, k) => this.promotedAsDeclared(node, slot, [...path, k]));
    return tupleOf(slots, value.dims.length);
  }

  protected arithmetic(op: string, left: Value, right: Value): Value {
    return applied(op, [left, right], ([a, b]) => binary(op, a, b), this.summed);
  }

  private shortCircuit(both: boolean, left: Value, right: () => Value): Bool {
    const result = variable(real(both ? 0 : 1));
    const goOn = () => result.set(truthOf(right()).select(1, 0));
    this.choose(left, both ? goOn : () => {}, both ? undefined : goOn);
    return result.get().eq(1);
  }

  private conditional(condition: Value, ...sides: (() => Value)[]): Value {
    if (condition.known) return sides[expecting("real", condition, "A condition").known![0] === 0 ? 1 : 0]();
    const choice = new Choice();
    const side = (compute: () => Value) => () => choice.give(compute());
    this.choose(condition, side(sides[0]), side(sides[1]));
    return choice.result(condition.varying ?? false);
  }

  private indexed(node: Extract<Expression, { kind: "indexed" }>, whole: Value): Value {
    const root = rootOf(node);
    const name = root.kind === "variable" ? root.name : "this value";
    if (node.indices.length > whole.dims.length)
      fail(
        `${name} is ${typeName(whole)} here, so it takes at most ${counted(whole.dims.length, "subscript")}.`,
      );
    let varying: boolean | undefined;
    const subscript = (at: Expression) => {
      const value = this.value(at);
      varying ||= value.varying;
      return value;
    };
    const end = (bound?: Expression) => bound && extentOf(subscript(bound), "A slice");
    const picks = node.indices.map((index, k) =>
      lowering().at(index, () =>
        index.at
          ? picked(subscript(index.at), whole.dims[k], name)
          : sliced(whole.dims[k], name, end(index.low), end(index.high)),
      ),
    );
    return varied(indexed(whole, picks), varying);
  }
}
