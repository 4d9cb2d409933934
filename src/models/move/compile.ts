/** This module compiles a user's move: Stan statements that turn a walker into a proposal. */
import { Random, local, table, type Bool, type Real, type Store, type Vector } from "../../kernel/index.ts";
import { tabulate } from "../../numerics/arrays.ts";
import { compilationCache } from "../cache.ts";
import { ModelError } from "../error.ts";
import { GeneratedLowering } from "../generated-lowering.ts";
import { HostLowering } from "../host-lowering.ts";
import { Interpreter } from "../interpreter.ts";
import { drawingFrom } from "../library/rng-stream.ts";
import { LIMITS, count } from "../limits.ts";
import { CompileState, lowering } from "../lowering.ts";
import { retracing } from "../retrace.ts";
import { declarationsOf, type Call, type Expression, type Statement } from "../syntax/ast.ts";
import { asType } from "../user-functions.ts";
import { container, fixed, inMemory, knownValue, sameSize, scalar, type Value } from "../value.ts";
import { statementsOf } from "./read.ts";

const PARTNERS = ["a", "b", "c"];
/** A move that is longer than this takes the CPU, since a GPU would give it just one slow thread. */
const MAX_GPU_WORK = 2e6;
/** Every walker makes the move at every step, so it is allowed far less than a model. */
const MAX_WORK = LIMITS.work / 5;

/** This is what a move is given. */
export interface MoveInputs {
  x: Vector;
  gradient: Vector;
  /** There is one for each of the move's `partners`. */
  partners: Vector[];
  random: Random;
  logDensityAt(x: Vector): Real;
  gradientAt(x: Vector): Vector;
}

class MoveInterpreter extends Interpreter {
  protected override readonly untapedIterations = LIMITS.iterations;

  constructor(
    scope: Map<string, Value>,
    hoisted: Map<Expression, Value>,
    private readonly inputs: MoveInputs,
    private readonly used: Set<string>,
  ) {
    super(scope, hoisted);
  }

  /** Any function but the library's may ask for the density, which is not known until the move has a target. */
  protected override isKnown(node: Expression): boolean {
    return !(node.kind === "call" && node.definitions) && super.isKnown(node);
  }

  protected override invoked(node: Call, args: Value[]): Value | undefined {
    const { name } = node;
    if (name !== "log_density" && name !== "grad_log_density") return super.invoked(node, args);
    this.used.add(name);
    const { inputs } = this;
    const given = asType({ base: "vector", rank: 0 }, args[0], `The argument of ${name}`);
    sameSize(given.dims[0], fixed(inputs.x.length), `The argument of ${name} and x`);
    const point = lowering().allocate(inputs.x.length);
    this.assign(asVector(point), given);
    return name === "log_density"
      ? scalar(inputs.logDensityAt(point))
      : asVector(inputs.gradientAt(point).stored());
  }
}

const asVector = (store: Store) => inMemory({ base: "vector", dims: [fixed(store.length)] }, store);

/** These stand for a walker of a standard normal target. They are in general position. */
function trialInputs(dim: number): MoveInputs {
  const [x, ...partners] = [1, 2, 3, 4].map((k) => table(tabulate(dim, (i) => Math.sin(k * k * (i + 1)))));
  return {
    x,
    gradient: x.scale(-1),
    partners,
    random: new Random({ seed: 0, ensemble: 0, walker: 0, iteration: [0, 0] }),
    logDensityAt: (at) => at.squaredNorm().mul(-0.5),
    gradientAt: (at) => at.scale(-1),
  };
}

export class CompiledMove {
  /** These name the walkers of the other half that it reads. */
  readonly partners: string[] = PARTNERS;
  readonly needsGradient: boolean;
  /** It asks for the density or its gradient at a point of its own. */
  readonly evaluates: boolean;
  /** This clause says why a GPU cannot take it. */
  readonly gpuUnsupportedReason?: string;
  private readonly state = new CompileState();
  private readonly hoisted = new Map<Expression, Value>();
  private readonly used = new Set<string>();

  /** One trial on the host finds the faults of types and sizes, and shows what the move uses. */
  constructor(
    private readonly statements: Statement[],
    dim: number,
  ) {
    const { work } = new HostLowering(this.state).execute(() =>
      this.run(trialInputs(dim), local(dim), local(1)),
    );
    if (work > MAX_WORK)
      throw new ModelError(
        `The move takes more than the limit of ${count(MAX_WORK)} operations. Shorten its loops.`,
        { from: 0, to: 0 },
      );
    const { used, state } = this;
    this.partners = PARTNERS.filter((name) => used.has(name));
    this.needsGradient = used.has("grad") || used.has("grad_log_density");
    this.evaluates = used.has("log_density") || used.has("grad_log_density");
    this.gpuUnsupportedReason =
      work > MAX_GPU_WORK
        ? `this move is ${count(work)} operations in a row, too long for a GPU`
        : state.needsFloat64 && `this move ${state.needsFloat64}, which needs float64`;
  }

  /** Writes the proposal and its log ratio, and says whether the statements ran without a fault. */
  write(inputs: MoveInputs, y: Store, logRatio: Store): Bool {
    return new GeneratedLowering(this.state).guarded(() => this.run(inputs, y, logRatio));
  }

  private run(inputs: MoveInputs, y: Store, logRatio: Store): void {
    const { statements, used } = this;
    const given = (name: string, vector: Vector): [string, Value] => {
      const value = container("vector", [fixed(y.length)], (i) => {
        used.add(name);
        return vector.at(i);
      });
      return [name, { ...value, plain: true }];
    };
    const scope = new Map([
      ["D", knownValue({ base: "int", dims: [] }, Float64Array.of(y.length))],
      given("x", inputs.x),
      given("grad", inputs.gradient),
      // The size of a partner may be asked for even if none is picked.
      ...PARTNERS.map((name) => given(name, inputs.partners[this.partners.indexOf(name)] ?? inputs.x)),
    ]);
    const interpreter = new MoveInterpreter(scope, this.hoisted, inputs, used);
    drawingFrom(inputs.random, () => interpreter.run(statements));
    const results = { y: asVector(y), log_ratio: inMemory({ base: "real", dims: [] }, logRatio) };
    for (const [name, result] of Object.entries(results)) {
      const declaration = declarationsOf(statements).find((s) => s.name === name)!;
      lowering().at(declaration, () => interpreter.assign(result, scope.get(name)!));
    }
  }
}

/** A race has four lanes, and a check takes each to several dimensions. */
const remembering = compilationCache<CompiledMove>(16);

/** A fault throws a `ModelError` that names its line and column. */
export const compileMove = (source: string, dim: number) =>
  remembering(["move", source, String(dim)], () => {
    const statements = statementsOf(source);
    return retracing(() => new CompiledMove(statements, dim));
  });
