/** Traces the statements that add to the density, and calls of the user's functions, which are written out in place. */
import { int, real, variable, type Real } from "../kernel/index.ts";
import { tracer } from "../kernel/lang/tracer.ts";
import { HIGHER_ORDER } from "./higher-order.ts";
import { holdsInfinity, withFiniteEnds } from "./infinite-bounds.ts";
import { DISTRIBUTIONS, densityCalled, truncate, type Sink } from "./library/distributions.ts";
import { FUNCTIONS, called } from "./library/functions.ts";
import { binary } from "./library/operators.ts";
import { withJacobian } from "./library/transforms.ts";
import { LIMITS, count } from "./limits.ts";
import { fail, lowering } from "./lowering.ts";
import { hasListedTerms, writeAsStan } from "./proportional.ts";
import { Executor, Frame, type Of } from "./statements.ts";
import { isAutodiff, isAutodiffValue } from "./static-types.ts";
import { someNode, usesTarget, type Call, type Expression, type FunctionDefinition } from "./syntax/ast.ts";
import { leafwise } from "./tuples.ts";
import { Returns, asType, noOverload, resolved, type Callback } from "./user-functions.ts";
import { accumulated, eachIndex, expecting, isScalar, realAt, scalar, stored, type Value } from "./value.ts";
import { hasVaryingSize } from "./varying-sizes.ts";

type Hoisted = Map<Expression, Value>;

/** This holds what was hoisted in each call: by the caller's own, the place of the call, and its turn at that place. */
const callees = new WeakMap<Hoisted, Map<object, Hoisted[]>>();

function hoistedIn(caller: Hoisted, site: object, turn: number): Hoisted {
  const sites = callees.get(caller) ?? callees.set(caller, new Map()).get(caller)!;
  const turns = sites.get(site) ?? sites.set(site, []).get(site)!;
  return (turns[turn] ??= new Map());
}

const libraryDensity = (node: Expression) =>
  node.kind === "call" && !node.definitions ? densityCalled(node.name) : undefined;

const isSumOfDensities = (node: Expression): boolean =>
  node.kind === "binary" ? node.op === "+" && node.args.every(isSumOfDensities) : !!libraryDensity(node);

const UNNORMALISED = /_lup[dm]f$/;
const familyOf = ({ name }: Call) => name.replace(/_lu?p[dm]f$/, "");

export class Interpreter extends Executor {
  /** This receives the terms of the log density. */
  add: (term: Real) => void = () => {};
  /** This reads the log density so far, in a program that asks for it. */
  private total?: () => Real;
  /** Within a user's density that was called as `_lpdf`, `_lupdf` keeps its constants too. */
  private normalised = false;
  /** These are the calls under way, each with the number of blocks that were open as it began. */
  private readonly calls: { definition: FunctionDefinition; depth: number }[] = [];
  private inlined = 0;

  /** Keeps the sum of the terms from here on, for `target()`. */
  keepTotal(): void {
    const { add } = this;
    const total = variable(real(0));
    this.total = () => total.get();
    this.add = (term) => {
      add(term);
      total.increment(term);
    };
  }

  protected effect(s: Of<"increment" | "tilde" | "call">): void {
    if (s.kind === "call") {
      const args = s.call.args.map(this.value);
      const definition = resolved(s.call.definitions!, args) ?? noOverload(s.call.definitions!, args);
      return void this.inline(
        definition,
        this.typed(s.call, args),
        hoistedIn(this.hoisted, s.call, 0),
        false,
      );
    }
    this.summed = s.kind === "increment" || !s.call.definitions;
    if (s.kind === "increment") this.increment(s.value);
    else this.tilde(s);
    this.summed = false;
  }

  protected invoked(node: Call, args: Value[]): Value | undefined {
    const { name, definitions } = node;
    if (name === "target") return { ...scalar(this.total!()), varying: true };
    if (definitions) {
      const isLibrary = FUNCTIONS.get(name)?.some((overload) => overload.args.length === args.length);
      if (isLibrary && !resolved(definitions, args)) return withJacobian(name, args, this.add);
      return this.callback(node, definitions, this.dropsConstants(name))(...this.typed(node, args));
    }
    const higher = HIGHER_ORDER.get(name);
    if (higher) {
      const f = node.args[0] as Extract<Expression, { kind: "variable" }>;
      // What the user's function is given may be read many times.
      const kept = this.typed({ args: node.args.slice(1) }, args).map(argument);
      const result = higher.apply(this.callback(node, f.definitions!, this.dropsConstants(f.name)), kept);
      return { ...result, varying: args.some(({ varying }) => varying) };
    }
    if (!libraryDensity(node)?.proportional) return withJacobian(name, args, this.add);
    const exact = this.nonAdditive || hasListedTerms(familyOf(node));
    return scalar(
      accumulated((add) => {
        const confine: Sink["confine"] = (inside) => add(inside.select(0, -Infinity));
        this.density(node, args, { ...this.sink(!this.normalised), add, confine }, exact);
      }),
    );
  }

  private dropsConstants(name: string): boolean {
    return UNNORMALISED.test(name) && !this.normalised;
  }

  /** Notes of each argument whether Stan would take it for data. */
  private typed({ args: nodes }: Pick<Call, "args">, args: Value[]): Value[] {
    return args.map((value, k) => ({ ...value, autodiff: isAutodiff(nodes[k], this.scope) }));
  }

  /** Gives a function that calls whichever of the definitions fits its arguments. */
  private callback(site: object, definitions: FunctionDefinition[], proportional: boolean): Callback {
    const { hoisted } = this;
    let turn = 0;
    return (...args) => {
      const definition = resolved(definitions, args) ?? noOverload(definitions, args);
      return (
        this.inline(definition, args, hoistedIn(hoisted, site, turn++), proportional) ??
        fail(`${definition.name} gives no value for these arguments: it is void, or always rejects.`)
      );
    };
  }

  private inline(
    definition: FunctionDefinition,
    given: Value[],
    hoisted: Hoisted,
    proportional: boolean,
  ): Value | undefined {
    const { name, parameters, body } = definition;
    const args = parameters.map((parameter, k) => {
      const autodiff = isAutodiffValue(given[k]);
      if (parameter.dataOnly && autodiff && given[k].varying)
        fail(`The argument ${parameter.name} of ${name} must be data. Compute it in transformed data.`);
      return { ...argument(asType(parameter, given[k], parameter.name)), autodiff };
    });
    const returns = new Returns(definition, this.paramBranchDepth);
    if (!this.mayCall(definition)) return returns.result() ?? (definition.returns && fail(tooDeep(name)));

    const { scope, frame, sampling, normalised, summed, nonAdditive } = this;
    const caller = { scope, frame, sampling, normalised, summed, nonAdditive, hoisted: this.hoisted };
    Object.assign(this, {
      scope: new Map(parameters.map((parameter, k) => [parameter.name, args[k]])),
      frame: new Frame({ returns, autodiff: args.some(({ autodiff }) => autodiff) }),
      sampling:
        sampling && (args.some(({ varying }) => varying) || usesTarget(name) || name.endsWith("_rng")),
      normalised: /_lp[dm]f$/.test(name) && !proportional,
      summed: false,
      nonAdditive: nonAdditive && proportional,
      hoisted,
    });
    this.calls.push({ definition, depth: tracer().depth });
    this.run(body);
    this.calls.pop();
    Object.assign(this, caller);
    const result = returns.result();
    return result && { ...result, varying: result.varying ?? false };
  }

  /** Recursion is written out. Where its depth shows only at run time, the deepest call is replaced by a fault. */
  private mayCall(definition: FunctionDefinition): boolean {
    if (this.calls.length >= LIMITS.callDepth)
      fail(`Calls are nested past the limit of ${LIMITS.callDepth} levels. Write the recursion as a loop.`);
    if (++this.inlined > LIMITS.calls)
      fail(`Written out, the model has more than the limit of ${count(LIMITS.calls)} calls. Use loops.`);
    const levels = this.calls.filter((call) => call.definition === definition && call.depth < tracer().depth);
    if (levels.length < LIMITS.recursion) return true;
    this.abort(tooDeep(definition.name));
    return false;
  }

  private sink(proportional: boolean): Sink {
    return {
      add: (term) => this.add(real(term)),
      confine: (inside, reason) => lowering().require(inside, reason),
      proportional,
    };
  }

  /** Says whether a term that has only data in it can change the posterior from here. */
  private constantsMatter(args: Value[]): boolean {
    return args.some(hasVaryingSize) || this.paramBranchDepth > this.guardDepth || this.total !== undefined;
  }

  private density(call: Call, args: Value[], sink: Sink, exact = false): void {
    const family = familyOf(call);
    if (!sink.proportional || !(exact || this.constantsMatter(args)))
      return DISTRIBUTIONS.get(family)!.write(args, sink);
    writeAsStan(
      family,
      args,
      call.args.map((node) => isAutodiff(node, this.scope)),
      sink,
    );
  }

  private tilde({ call, truncation }: Of<"tilde">): void {
    const args = call.args.map(this.value);
    if (call.definitions)
      this.add(realAt(this.callback(call, call.definitions, true)(...this.typed(call, args))));
    else this.density(call, args, this.sink(true));
    if (!truncation) return;
    const nodes = [truncation.low, truncation.high];
    const ends = nodes.map((node) => node && this.value(node));
    if (call.definitions) return this.truncateOwn(args, ends, call, truncation);
    const doubtful = nodes.map(
      (node, k) => holdsInfinity(ends[k]) || (!!node && this.mentionsInfinity(node)),
    );
    withFiniteEnds(ends, doubtful, (finite) => {
      if (!finite.some(Boolean)) return;
      // Stan always divides by the mass, which is left out here only where it is a constant.
      const marked = finite.map((end) =>
        end && this.constantsMatter(args) ? { ...end, varying: true } : end,
      );
      truncate(call.name, args, marked, this.sink(true));
    });
  }

  private mentionsInfinity(bound: Expression): boolean {
    return someNode(bound, (node) =>
      node.kind === "variable"
        ? holdsInfinity(this.scope.get(node.name))
        : node.kind === "call" && node.name.endsWith("_infinity"),
    );
  }

  /** Truncates a user's distribution by the user's own `_lcdf` and `_lccdf`. */
  private truncateOwn(
    [y, ...rest]: Value[],
    [low, high]: (Value | undefined)[],
    call: Call,
    truncation: NonNullable<Of<"tilde">["truncation"]>,
  ): void {
    if (!low && !high) return;
    const tails = high ? truncation.below! : truncation.above!;
    if (tails.length === 0)
      fail(`This truncation needs a function ${call.name}_${high ? "lcdf" : "lccdf"}. Define it.`);
    if (!isScalar(y)) fail("Truncation of your own distribution takes one outcome at a time. Use a loop.");
    const [from, to] = [low, high].map(
      (end) => end && realAt(expecting("real", end, "A truncation's bound")),
    );
    if (from) lowering().require(realAt(y).ge(from), "The outcome is below the truncation.");
    if (to) lowering().require(realAt(y).le(to), "The outcome is above the truncation.");
    const tail = this.callback(truncation, tails, false);
    const isDiscrete = resolved(call.definitions!, [y, ...rest])!.name.endsWith("_lpmf");
    const start = low && isDiscrete ? { ...binary("-", low, scalar(int(1))), varying: low.varying } : low;
    const logs = [high, start].flatMap((end) => (end ? [tail(end, ...rest)] : []));
    this.add(realAt(logs.length === 1 ? logs[0] : called("log_diff_exp", logs)).neg());
  }

  /** Sums and densities go to the target term by term, which lets their loops be differentiated without a tape. */
  private increment(node: Expression): void {
    const readsTotal = this.total && someNode(node, (part) => part.kind === "call" && usesTarget(part.name));
    const density = libraryDensity(node);
    if (density && node.kind === "call" && !readsTotal) {
      const args = node.args.map(this.value);
      return lowering().at(node, () => this.density(node, args, this.sink(density.proportional)));
    }
    if (node.kind === "binary" && isSumOfDensities(node) && !readsTotal)
      return node.args.forEach((term) => this.increment(term));
    const isSum = node.kind === "call" && node.name === "sum" && !node.definitions;
    const value = this.value(isSum ? node.args[0] : node);
    eachIndex(value.dims, (index) => this.add(realAt(value, ...index)));
  }
}

const tooDeep = (name: string) =>
  `${name} may call itself past the limit of ${LIMITS.recursion} levels. Write the recursion as a loop.`;

/** Gives a value that is cheap to read, and that cannot be assigned to. */
function argument(value: Value): Value {
  if (value.slots) return leafwise([value], argument);
  const { varying, autodiff } = value;
  if (value.known) return value;
  return { ...(isScalar(value) ? scalar(value.at([])) : stored(value)), set: undefined, varying, autodiff };
}
