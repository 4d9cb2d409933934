/** Traces statements. Loops stay loops, whatever the size of the data. */
import { loop, real, type Real } from "../kernel/index.ts";
import { TYPES, type Bounds } from "./constraints.ts";
import { Evaluator, cell } from "./expressions.ts";
import { part } from "./indexing.ts";
import { transposed } from "./library/algebra.ts";
import { DISTRIBUTIONS, densityCalled, truncate, type Sink } from "./library/distributions.ts";
import { binary } from "./library/operators.ts";
import { fail, pass } from "./pass.ts";
import {
  assignedIn,
  rootOf,
  sizesOf,
  someNode,
  type Declaration,
  type Expression,
  type Statement,
} from "./syntax/ast.ts";
import {
  RANKS,
  allocated,
  arrayRank,
  constantSize,
  copied,
  copyInto,
  each,
  eachIndex,
  expecting,
  isScalar,
  realAt,
  sameShape,
  scalar,
  steady,
  typeName,
  type Shape,
  type Value,
} from "./value.ts";

type Of<Kind> = Extract<Statement, { kind: Kind }>;

const isSumOfDensities = (node: Expression): boolean =>
  node.kind === "call"
    ? densityCalled(node.name) !== undefined
    : node.kind === "binary" && node.op === "+" && node.args.every(isSumOfDensities);

export class Interpreter extends Evaluator {
  /** Where terms of the log density go. */
  add: (term: Real) => void = () => {};
  /** Whether there are parameters yet. */
  sampling = false;
  /** How many of the enclosing branches depend on a parameter; and how many did where each int was declared. */
  private doubt = 0;
  private readonly doubts = new Map<string, number>();

  shapeOf(s: Declaration): Shape {
    const { base } = TYPES[s.type];
    const dims = sizesOf(s).map((size) => pass().at(size, () => constantSize(this.value(size))));
    return { base, dims: s.inner.length < RANKS[base] ? [...dims, dims.at(-1)!] : dims };
  }

  boundsOf({ bounds }: Declaration): Bounds {
    return Object.fromEntries(Object.entries(bounds).map(([key, bound]) => [key, this.value(bound)]));
  }

  /** Names are not removed as their scopes end: the checker has seen to those. */
  run(statements: Statement[]): void {
    const assigned = assignedIn(statements);
    for (const s of statements)
      pass().at(s, () =>
        s.kind === "declaration" ? this.declare(s, assigned.has(s.name)) : this.command(s),
      );
  }

  assign(to: Value, from: Value): void {
    const promoted = to.base === "real" && from.base === "int";
    if ((to.base !== from.base && !promoted) || to.dims.length !== from.dims.length) {
      const remedy =
        to.dims.length === 1 && from.dims.length === 1 && to.base !== "int"
          ? " Convert it with to_vector, to_row_vector or to_array_1d."
          : "";
      fail(`A value of type ${typeName(from)} cannot be assigned to one of type ${typeName(to)}.${remedy}`);
    }
    sameShape(to, from, "The two sides of an assignment");
    copyInto(to, from);
  }

  private declare(s: Declaration, mutable: boolean): void {
    const shape = this.shapeOf(s);
    const initial = s.value && this.value(s.value);
    const isInt = shape.base === "int";
    const variable = isScalar(shape) ? cell(shape.base, isInt ? 0 : pass().unset) : allocated(shape);
    if (initial) this.assign(variable, initial);
    else if (!isScalar(shape))
      eachIndex(shape.dims, (index) => variable.set!(index, real(isInt ? 0 : pass().unset)));
    // What is never assigned to again is simply its value, so that a size can be named.
    const same = initial && !mutable && (isScalar(shape) || (initial.known && initial.base === shape.base));
    const value = !same
      ? variable
      : isScalar(shape) && initial.base !== shape.base
        ? scalar(realAt(initial))
        : initial;
    const varying = initial?.varying || (this.sampling && !isInt && (mutable || !initial));
    this.scope.set(s.name, { ...value, varying });
    this.doubts.set(s.name, this.doubt);
  }

  private command(s: Exclude<Statement, Declaration>): void {
    switch (s.kind) {
      case "assignment":
        return this.assignment(s);
      case "increment":
        return this.increment(s.value);
      case "tilde": {
        const args = s.call.args.map(this.value);
        DISTRIBUTIONS.get(s.call.name)!.write(args, this.sink(true));
        const bounds =
          s.truncation && [s.truncation.low, s.truncation.high].map((end) => end && this.value(end));
        return bounds && truncate(s.call.name, args, bounds, this.sink(true));
      }
      case "for":
        return this.loop(s);
      case "if": {
        const condition = this.value(s.condition);
        const doubt = Number(condition.varying ?? false);
        this.doubt += doubt;
        pass().at(s.condition, () =>
          this.choose(
            condition,
            () => this.run(s.yes),
            () => this.run(s.no),
          ),
        );
        this.doubt -= doubt;
        return;
      }
      case "block":
        return this.run(s.body);
      case "reject":
        return pass().require(real(0).gt(0), `The program rejects${s.message ? `: ${s.message}` : " here."}`);
    }
  }

  private assignment({ left, op, value }: Of<"assignment">): void {
    const { name } = rootOf(left) as { name: string };
    const [to, given] = [this.place(left), this.value(value)];
    if (to.base === "int" && (given.varying || this.doubt > (this.doubts.get(name) ?? 0)) && !to.varying)
      fail(`An int that changes with the parameters is not supported. Declare ${name} as real.`);
    const from = op ? binary(op, isScalar(to) ? scalar(to.at([])) : to, given) : given;
    // The right side is read as it was before any element is written.
    const overlaps =
      someNode(value, (node) => node.kind === "variable" && node.name === name) ||
      (op !== undefined && (left.kind === "indexed" || (op === "*" && !isScalar(given))));
    this.assign(to, overlaps ? copied(from) : from);
  }

  private loop({ name, over, high, body }: Of<"for">): void {
    const visit = (value: Value) => {
      this.scope.set(name, value);
      this.run(body);
    };
    if (high) {
      const [first, last] = [over, high].map((end) =>
        pass().at(end, () => steady(this.value(end), "A loop's bound")),
      );
      const { n, most } = pass().size(last.sub(first).add(1));
      if (most > 0) loop([first, first.add(n)], (i) => visit(scalar(i)), most);
      return;
    }
    const items = expecting("container", this.value(over), "What a loop goes through");
    const element = (value: Value) => visit({ ...value, varying: items.varying });
    if (arrayRank(items) > 0) each(items.dims[0], (i) => element(part(items, i)));
    else {
      const byColumns = transposed(items);
      eachIndex(byColumns.dims, (index) => element(scalar(byColumns.at(index))));
    }
  }

  private sink(proportional: boolean): Sink {
    return {
      add: (term) => this.add(real(term)),
      confine: (inside, reason) => pass().require(inside, reason),
      proportional,
    };
  }

  /** Sums and densities go to the target term by term, which lets their loops be differentiated without a tape. */
  private increment(node: Expression): void {
    const density = node.kind === "call" && densityCalled(node.name);
    if (density) {
      const args = node.args.map(this.value);
      return pass().at(node, () => density.distribution.write(args, this.sink(density.proportional)));
    }
    if (node.kind === "binary" && isSumOfDensities(node))
      return node.args.forEach((term) => this.increment(term));
    const value = this.value(node.kind === "call" && node.name === "sum" ? node.args[0] : node);
    eachIndex(value.dims, (index) => this.add(realAt(value, ...index)));
  }
}
