/** What can be judged without the data: names, scopes, and what may stand in which block. Types and sizes come later. */
import { TYPES } from "./constraints.ts";
import { ModelError, suggestion, type Span } from "./error.ts";
import { DISTRIBUTIONS } from "./library/distributions.ts";
import { FUNCTIONS } from "./library/functions.ts";
import { counted } from "./limits.ts";
import {
  BLOCKS,
  childrenOf,
  declarationsOf,
  rootOf,
  sizesOf,
  type BlockName,
  type Call,
  type Declaration,
  type Expression,
  type Program,
  type Statement,
} from "./syntax/ast.ts";

function refuse(reason: string, { from, to }: Span): never {
  throw new ModelError(reason, { from, to });
}

function unknownFunction({ name, from }: Call, isVariable: boolean): never {
  const swapped = name.replace(/p([dm])f$/, (_, kind) => (kind === "d" ? "pmf" : "pdf"));
  const hint = name.endsWith("_rng")
    ? " A density cannot draw random numbers."
    : isVariable || name.length === 1
      ? ` For a product, write ${name} * (…).`
      : FUNCTIONS.has(swapped)
        ? ` Did you mean ${swapped}?`
        : DISTRIBUTIONS.has(name)
          ? ` For its log density, write ${name}_${DISTRIBUTIONS.get(name)!.discrete ? "lpmf" : "lpdf"}.`
          : suggestion(name, FUNCTIONS.keys()) || " The manual lists those that are.";
  refuse(`The function ${name} is not supported.${hint}`, { from, to: from + name.length });
}

class Checker {
  block: BlockName = "data";
  /** The block in which each name may be assigned to. */
  private readonly scope = new Map<string, BlockName | "loop">();

  statements(statements: Statement[], top: boolean): void {
    const global = top && this.block !== "model";
    for (const s of statements) this.statement(s, global);
    if (!global) for (const { name } of declarationsOf(statements)) this.scope.delete(name);
  }

  private statement(s: Statement, global: boolean): void {
    const { block } = this;
    if (s.kind === "declaration") return this.declaration(s, global);
    if (block === "data" || block === "parameters") {
      if (s.kind === "block" && s.body.length === 0) return;
      refuse(`The ${block} block holds only declarations. Move this to a later block.`, s);
    }
    if ((s.kind === "tilde" || s.kind === "increment") && block !== "model")
      refuse("Only the model block can add to the density. Move this there.", s);
    switch (s.kind) {
      case "assignment": {
        const root = rootOf(s.left);
        if (root.kind !== "variable") refuse("Only a variable, or part of one, can be assigned to.", s.left);
        this.expressions(s.left, s.value);
        const home = this.scope.get(root.name);
        if (home !== block)
          refuse(
            `${root.name} belongs to the ${home === "loop" ? home : `${home} block`}, and cannot be changed here.`,
            root,
          );
        return;
      }
      case "increment":
        return this.expressions(s.value);
      case "tilde": {
        const { name, args, from } = s.call;
        const span = { from, to: from + name.length };
        const { arity } =
          DISTRIBUTIONS.get(name) ??
          refuse(
            `The distribution ${name} is not supported.${suggestion(name, DISTRIBUTIONS.keys()) || " Add its log density with target +=."}`,
            span,
          );
        if (args.length !== arity)
          refuse(`${name} takes ${counted(arity - 1, "argument")}, not ${args.length - 1}.`, s.call);
        return this.expressions(...args, s.truncation?.low, s.truncation?.high);
      }
      case "for":
        this.expressions(s.over, s.high);
        this.introduce(s.name, s, "loop");
        this.statements(s.body, false);
        return void this.scope.delete(s.name);
      case "if":
        this.expressions(s.condition);
        this.statements(s.yes, false);
        return this.statements(s.no, false);
      case "block":
        return this.statements(s.body, false);
    }
  }

  private declaration(s: Declaration, global: boolean): void {
    const [{ base, sizes, structure, instead }, { block }, { lower, upper, offset, multiplier }] = [
      TYPES[s.type],
      this,
      s.bounds,
    ];
    if (!sizes.includes(s.inner.length))
      refuse(
        `${s.type} takes ${counted(sizes[0], "size")}, not ${s.inner.length}.${sizes[0] === 0 ? ` For several, write array[N] ${s.type}.` : ""}`,
        s,
      );
    if (block === "parameters" && instead)
      refuse(`A parameter of type ${s.type} is not supported. ${instead}`, s);
    if (block === "transformed parameters" && global && base === "int")
      refuse("A transformed parameter cannot be an int. Put it inside braces.", s);
    if (s.value && (block === "data" || block === "parameters"))
      refuse(
        `${s.name} cannot be given a value in the ${block} block. Move it to transformed ${block}.`,
        s.value,
      );
    const isBounded = Object.keys(s.bounds).length > 0;
    if (!global && (isBounded || s.type !== base))
      refuse(`A local variable cannot be constrained. Declare ${s.name} as a plain ${base}.`, s);
    if (isBounded && structure) refuse(`A ${s.type} cannot also have bounds. Remove them.`, s);
    if ((lower ?? upper) && (offset ?? multiplier))
      refuse("Bounds cannot go with offset or multiplier. Keep one pair.", s);
    this.expressions(...sizesOf(s), ...Object.values(s.bounds), s.value);
    this.introduce(s.name, s, block);
  }

  private introduce(name: string, span: Span, home: BlockName | "loop"): void {
    if (this.scope.has(name)) refuse(`${name} is already declared. Take another name.`, span);
    this.scope.set(name, home);
  }

  private expressions(...nodes: (Expression | undefined)[]): void {
    for (const node of nodes) {
      if (node?.kind === "variable" && !this.scope.has(node.name))
        refuse(
          `${node.name} is not declared.${suggestion(node.name, this.scope.keys()) || " Declare it before it is used."}`,
          node,
        );
      if (node?.kind === "call") {
        const arities = (FUNCTIONS.get(node.name) ?? unknownFunction(node, this.scope.has(node.name)))
          .map(({ args }) => args.length)
          .sort();
        if (!arities.includes(node.args.length))
          refuse(
            `${node.name} takes ${[...arities.slice(0, -1), counted(arities.at(-1)!, "argument")].join(" or ")}, not ${node.args.length}.`,
            node,
          );
      }
      if (node) this.expressions(...childrenOf(node));
    }
  }
}

export function check(program: Program): void {
  const checker = new Checker();
  for (const block of BLOCKS) {
    checker.block = block;
    checker.statements(program[block], true);
  }
}
