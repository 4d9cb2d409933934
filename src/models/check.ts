/**
 * This module checks what can be judged without the data: names, scopes, and what may stand in which block. Types and
 * sizes come later.
 */
import { TYPES } from "./constraints.ts";
import { ModelError, suggestion, type Span } from "./error.ts";
import { HIGHER_ORDER } from "./higher-order.ts";
import { DISTRIBUTIONS } from "./library/distributions.ts";
import { FUNCTIONS } from "./library/functions.ts";
import { isStanName } from "./library/missing.ts";
import { counted } from "./limits.ts";
import {
  BLOCKS,
  bodyOf,
  childrenOf,
  declarationsOf,
  isRandom,
  rootOf,
  sizesOf,
  targetsOf,
  usesTarget,
  type BlockName,
  type Call,
  type Declaration,
  type Expression,
  type FunctionDefinition,
  type Program,
  type Statement,
} from "./syntax/ast.ts";

function refuse(reason: string, { from, to }: Span): never {
  throw new ModelError(reason, { from, to });
}

function unknownFunction({ name, from }: Call, isVariable: boolean): never {
  const swapped = name.replace(/p([dm])f$/, (_, kind) => (kind === "d" ? "pmf" : "pdf"));
  const hint =
    isVariable || name.length === 1
      ? ` For a product, write ${name} * (…).`
      : FUNCTIONS.has(swapped)
        ? ` Did you mean ${swapped}?`
        : DISTRIBUTIONS.has(name)
          ? ` For its log density, write ${name}_${DISTRIBUTIONS.get(name)!.discrete ? "lpmf" : "lpdf"}.`
          : (!isStanName(name) && suggestion(name, FUNCTIONS.keys())) ||
            " The manual lists those that are, in docs/models.md.";
  refuse(`The function ${name} is not supported.${hint}`, { from, to: from + name.length });
}

/** Says whether control cannot reach the end of these statements. */
function alwaysLeaves(statements: Statement[]): boolean {
  return statements.some((s) =>
    s.kind === "if"
      ? alwaysLeaves(s.yes) && alwaysLeaves(s.no)
      : s.kind === "while"
        ? s.condition.kind === "number" && s.condition.value !== 0 && !breaks(s.body)
        : s.kind === "block"
          ? alwaysLeaves(s.body)
          : ["return", "reject", "fatal_error"].includes(s.kind),
  );
}

const breaks = (statements: Statement[]): boolean =>
  statements.some((s) => s.kind === "break" || (s.kind !== "for" && s.kind !== "while" && breaks(bodyOf(s))));

/** A name belongs to a block, or to a loop or a function's signature, where it cannot be assigned to. */
type Home = BlockName | "functions" | "loop" | "function's arguments";

class Checker {
  block: BlockName | "functions" = "data";
  private within?: FunctionDefinition;
  private loops = 0;
  /** This maps each name to the block in which it may be assigned to. */
  private readonly scope = new Map<string, Home>();

  definition(f: FunctionDefinition): void {
    this.block = "functions";
    this.within = f;
    const [outcome] = f.parameters;
    if (
      /_(lpdf|lpmf|lcdf|lccdf)$/.test(f.name) &&
      (f.returns?.base !== "real" || f.returns.rank > 0 || !outcome)
    )
      refuse(`${f.name} must take an outcome, and return a real.`, f);
    if (/_lp[dm]f$/.test(f.name) && (outcome.base === "int") !== f.name.endsWith("mf"))
      refuse("The outcome of an _lpmf holds ints, and that of an _lpdf holds reals. Change the suffix.", f);
    if (/_lup[dm]f$/.test(f.name)) refuse("Define the _lpdf or _lpmf, which gives this function too.", f);
    for (const parameter of f.parameters) this.introduce(parameter.name, parameter, "function's arguments");
    this.statements(f.body, false);
    if (f.returns && !alwaysLeaves(f.body))
      refuse(`${f.name} may end without returning a value. End it with return or reject.`, f);
    this.scope.clear();
    this.within = undefined;
  }

  /** Says whether this is one of the blocks, or a function whose name has the suffix. */
  private isIn(suffix: RegExp, ...blocks: BlockName[]): boolean {
    return this.within ? suffix.test(this.within.name) : blocks.includes(this.block as BlockName);
  }

  private loop(body: Statement[]): void {
    this.loops++;
    this.statements(body, false);
    this.loops--;
  }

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
    if (s.kind === "increment" && s.jacobian) {
      if (!this.isIn(/_jacobian$/, "transformed parameters"))
        refuse("Only transformed parameters and _jacobian functions can add to the Jacobian.", s);
    } else if ((s.kind === "tilde" || s.kind === "increment") && !this.isIn(/_lp$/, "model"))
      refuse("Only the model block and _lp functions can add to the density. Move this there.", s);
    switch (s.kind) {
      case "assignment": {
        this.expressions(s.left, s.value);
        for (const root of targetsOf(s.left).map(rootOf)) {
          if (root.kind !== "variable")
            refuse("Only a variable, or part of one, can be assigned to.", s.left);
          const home = this.scope.get(root.name);
          if (home !== block)
            refuse(
              `${root.name} belongs to the ${home === "loop" || home === "function's arguments" ? home : `${home} block`}, and cannot be changed here.`,
              root,
            );
        }
        return;
      }
      case "increment":
        return this.expressions(s.value);
      case "tilde": {
        const { name, args, from, definitions } = s.call;
        if (definitions) return this.expressions(...args, s.truncation?.low, s.truncation?.high);
        const span = { from, to: from + name.length };
        const { arity, longer } =
          DISTRIBUTIONS.get(name) ??
          refuse(
            `The distribution ${name} is not supported.${(!isStanName(name) && suggestion(name, DISTRIBUTIONS.keys())) || " Add its log density with target +=."}`,
            span,
          );
        if (args.length !== arity && !longer?.includes(args.length))
          refuse(`${name} takes ${counted(arity - 1, "argument")}, not ${args.length - 1}.`, s.call);
        return this.expressions(...args, s.truncation?.low, s.truncation?.high);
      }
      case "for":
        this.expressions(s.over, s.high);
        this.introduce(s.name, s, "loop");
        this.loop(s.body);
        return void this.scope.delete(s.name);
      case "while":
        this.expressions(s.condition);
        return this.loop(s.body);
      case "break":
      case "continue":
        if (this.loops === 0) refuse(`${s.kind} can only stand in a loop. Remove it.`, s);
        return;
      case "return": {
        const { name, returns } = this.within ?? refuse("return can only stand in a function. Remove it.", s);
        if (!returns !== !s.value) refuse(`${name} must return ${returns ? "a" : "no"} value.`, s);
        return this.expressions(s.value);
      }
      case "call": {
        const { name, definitions } = s.call;
        if (!definitions?.some(({ returns }) => !returns)) {
          const remedy = /_lpdf$|_lpmf$|^increment_log_prob$/.test(name)
            ? "Use target +=."
            : "Only a void function is.";
          refuse(`${name} is not supported as a statement. ${remedy}`, s);
        }
        return this.call(s.call);
      }
      case "print":
      case "reject":
      case "fatal_error":
        return this.expressions(...s.args);
      case "if":
        this.expressions(s.condition);
        this.statements(s.yes, false);
        return this.statements(s.no, false);
      case "block":
        return this.statements(s.body, false);
    }
  }

  private declaration(s: Declaration, global: boolean): void {
    const { base, sizes, structure, instead } = TYPES[s.type];
    const { block } = this;
    const { lower, upper, offset, multiplier } = s.bounds;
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

  private introduce(name: string, span: Span, home: Home): void {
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
        if (node.definitions?.every(({ returns }) => !returns))
          refuse(`${node.name} is void, so it has no value. Call it as a statement.`, node);
        this.call(node);
      } else if (node) this.expressions(...childrenOf(node));
    }
  }

  private call(node: Call): void {
    const { name, args, definitions = [] } = node;
    if (isRandom(node) && !this.isIn(/_rng$/, "transformed data", "generated quantities"))
      refuse(
        `${name} draws random numbers, which a density cannot. Move it to generated quantities or transformed data${this.within ? ", or end this function's name in _rng" : ""}.`,
        node,
      );
    const isJacobian = name.endsWith("_jacobian");
    if (usesTarget(name) && !isJacobian && !this.isIn(/_lp$/, "model", "transformed parameters"))
      refuse(
        `${name} uses the density, so only the model, transformed parameters and _lp functions can call it.`,
        node,
      );
    if (name === "target") return;
    const higher = definitions.length === 0 && HIGHER_ORDER.get(name);
    if (higher) {
      const [f, ...rest] = args;
      if (f?.kind !== "variable" || !f.definitions || usesTarget(f.name) || f.name.endsWith("_rng"))
        refuse(
          `The first argument of ${name} must name a function of yours, with no _lp or _rng.`,
          f ?? node,
        );
      if (rest.length < higher.arity)
        refuse(`${name} takes at least ${counted(higher.arity + 1, "argument")}, not ${args.length}.`, node);
      return this.expressions(...rest);
    }
    const library =
      FUNCTIONS.get(name) ?? (node.definitions ? [] : unknownFunction(node, this.scope.has(name)));
    const lists = [...library.map((overload) => overload.args), ...definitions.map((f) => f.parameters)];
    const arities = [...new Set(lists.map(({ length }) => length))].sort((a, b) => a - b);
    if (!arities.includes(args.length))
      refuse(
        `${name} takes ${[...arities.slice(0, -1), counted(arities.at(-1)!, "argument")].join(" or ")}, not ${args.length}.`,
        node,
      );
    this.expressions(...args);
  }
}

export function check(program: Program): void {
  const checker = new Checker();
  for (const definition of program.functions ?? []) checker.definition(definition);
  for (const block of BLOCKS) {
    checker.block = block;
    checker.statements(program[block], true);
  }
}
