/** This module compiles a program and its data to kernel-language code. */
import { bool, hostFunction, vector, type Real, type Store, type Vector } from "../kernel/index.ts";
import { RESULT, costOf, runProcedure, type Cost, type Procedure } from "../kernel/ad/procedure.ts";
import { simplified } from "../kernel/passes/simplify.ts";
import { tracer } from "../kernel/lang/tracer.ts";
import { check } from "./check.ts";
import { TYPES, testConstraints } from "./constraints.ts";
import { Binder, type Reading } from "./data/bind.ts";
import { axisLabels, outcomesIn, type AxisLabels } from "./data/labels.ts";
import { elementName, indexOf, type Datum } from "./data/sources.ts";
import { ModelError } from "./error.ts";
import { onHost, reserve } from "./expressions.ts";
import { GeneratedQuantities } from "./generated.ts";
import { HostLowering, hostMemory } from "./host-lowering.ts";
import { parameterFrom } from "./infinite-bounds.ts";
import { Interpreter } from "./interpreter.ts";
import { LIMITS, count, unreported } from "./limits.ts";
import { CompileState, Lowering, fail, lowering } from "./lowering.ts";
import { PrintLog } from "./print-log.ts";
import {
  declarationsOf,
  lastAssignments,
  type Declaration,
  type Expression,
  type Program,
} from "./syntax/ast.ts";
import {
  capacityOf,
  copyInto,
  eachIndex,
  inMemory,
  knownValue,
  realAt,
  typeName,
  type Shape,
  type Value,
} from "./value.ts";
import { hasVaryingSize } from "./varying-sizes.ts";

/** This is a variable of the data block, and where its values were found. */
export interface Input extends Pick<Datum, "origin" | "values" | "dims" | "columns" | "labels"> {
  name: string;
  type: string;
}

interface Unknown {
  shape: Shape;
  /** This is its place among the coordinates. */
  offset: number;
  length: number;
}

const NOT_FINITE = "This term is not finite. It may use a variable that has not been given a value.";

const sizesIn = ({ dims }: Shape) => dims.map(({ max }) => max);
const indicesIn = (shape: Shape) =>
  Array.from({ length: capacityOf(shape.dims) }, (_, k) => indexOf(k, sizesIn(shape)));

export class CompiledModel {
  readonly inputs: Input[] = [];
  reading!: Reading;
  /** These are the unconstrained coordinates that samplers move, each named for the value that rises with it. */
  readonly coordinates: string[] = [];
  /** This says whether each is the logarithm or the logit of something, and not just a shift of it. */
  readonly logarithmic: boolean[] = [];
  /** These name the parameters and the transformed parameters. */
  readonly names: string[] = [];
  /** This holds each parameter with its bounds, as in 0 < p < 1, where those are plain numbers. */
  readonly bounds: string[] = [];
  readonly cost: Cost;
  readonly generated: GeneratedQuantities;
  private readonly state = new CompileState();
  private readonly constants = new Map<string, Value>();
  private readonly hoisted = new Map<Expression, Value>();
  private readonly unknowns: Unknown[] = [];
  private readonly reported: string[] = [];

  constructor(
    private readonly program: Program,
    data: string,
    readonly notices: string[] = [],
  ) {
    check({ ...program, "generated quantities": [] });
    new Lowering(this.state).run(() => {
      const host = new Interpreter(this.constants, this.hoisted);
      this.readData(host, data);
      host.printLog = new PrintLog();
      this.transformData(host);
      notices.push(...host.printLog.notices);
    });
    this.checkBounds();
    this.cost = costOf(this.density, this.coordinates.length);
    this.generated = new GeneratedQuantities(program, {
      state: this.state,
      dim: this.coordinates.length,
      reported: this.names.length,
      parameters: (x) => this.parameters(x, () => {}),
    });
  }

  /** These label the results by the groups of the data. */
  get axes(): AxisLabels {
    return axisLabels(this.program, this.reading.labels);
  }

  /** These name the variables that the model gives a distribution. */
  get outcomes(): string[] {
    return outcomesIn(this.program.model);
  }

  /** Says what the model does that float32 is too coarse for, if anything. */
  get needsFloat64(): string | undefined {
    return this.state.needsFloat64 ?? this.generated.state.needsFloat64;
  }

  /** Computes the log density of the coordinates, with the Jacobians of the constraints. */
  readonly density: Procedure = (x, add) =>
    new Lowering(this.state).run(() => this.parameters(x, add).run(this.program.model));

  /** Writes the values of `names`, for as many whole variables as `out` is long. */
  readonly report = (x: Vector, out: Store): void => {
    const write = () => {
      const { scope } = this.parameters(x, () => {});
      let offset = 0;
      for (const value of this.reported.map((name) => scope.get(name)!)) {
        if (offset >= out.length) break;
        copyInto(inMemory(value, out.slice(offset, capacityOf(value.dims))), value);
        offset += capacityOf(value.dims);
      }
    };
    const block = tracer().within([], () => new Lowering(this.state).run(write));
    simplified(block, [out.memory]).forEach((s) => tracer().emit(s));
  };

  /** Says why the density is zero or undefined at `x`, if it is. */
  rejectionReason(x: Float64Array): ModelError | undefined {
    const add = (term: Real) => lowering().require(term.isFinite(), NOT_FINITE);
    const host = new HostLowering(this.state);
    const { rejection } = host.execute(() => {
      const interpreter = this.parameters(hostMemory(x), add);
      for (const s of declarationsOf(this.program["transformed parameters"])) {
        const value = interpreter.scope.get(s.name)!;
        const isSet = (element: Real) =>
          lowering().require(
            element.eq(element).or(host.undefinedValues.isClear.not()).or(bool(!!this.state.suspect)),
            `Part of ${s.name} is never given a value.`,
          );
        lowering().at(s, () => eachIndex(value.dims, (index) => isSet(realAt(value, ...index))));
      }
      interpreter.run(this.program.model);
    }, Infinity);
    return rejection?.reason === NOT_FINITE
      ? (host.undefinedValues.fault ?? this.state.suspect ?? rejection)
      : rejection;
  }

  /** Names the first statement of the model after which the gradient at `x` is not finite. */
  gradientFault(x: Float64Array): ModelError | undefined {
    const { model } = this.program;
    const fault = model.find((_, k) => {
      const upToHere: Procedure = (at, add) =>
        new Lowering(this.state).run(() => void this.parameters(at, add).run(model.slice(0, k + 1)));
      const evaluate = hostFunction(x.length, RESULT.gradient + x.length, (at, out) =>
        runProcedure(upToHere, at, out),
      );
      return !evaluate(x).every(Number.isFinite);
    });
    return (
      fault && new ModelError("The gradient of this term is not finite.", { from: fault.from, to: fault.to })
    );
  }

  private readData(host: Interpreter, text: string): void {
    const declarations = declarationsOf(this.program.data);
    const binder = new Binder(declarations, text, this.program.expectsNaN);
    for (const s of declarations) {
      const shape = lowering().at(s, () => host.shapeOf(s));
      const { values, origin, columns, labels } = binder.bind(s, shape, host.boundsOf(s));
      this.state.values += values.length;
      this.constants.set(s.name, knownValue(shape, values));
      this.inputs.push({
        name: s.name,
        type: typeName(shape),
        dims: sizesIn(shape),
        origin,
        values,
        columns,
        labels,
      });
      if (TYPES[s.type].structure) lowering().at(s, () => onHost(() => this.test(host, s)));
    }
    this.reading = binder.reading();
  }

  /** Each statement is run before the next is traced, so that what it computes can size what follows. */
  private transformData(host: Interpreter): void {
    const block = this.program["transformed data"];
    const writable = (value: Value) => inMemory(value, hostMemory(value.known!));
    for (const s of block) {
      lowering().at(s, () => {
        if (s.kind === "declaration") {
          const shape = host.shapeOf(s);
          const known = reserve(shape).fill(NaN);
          if (s.value) onHost(() => host.assign(writable(knownValue(shape, known)), host.value(s.value!)));
          return this.constants.set(s.name, knownValue(shape, known));
        }
        const outer = new Set(declarationsOf(block.slice(0, block.indexOf(s))).map(({ name }) => name));
        const changed = [...lastAssignments([s]).keys()]
          .filter((name) => outer.has(name))
          .map((name) => [name, this.constants.get(name)!] as const);
        for (const [name, value] of changed) this.constants.set(name, writable(value));
        onHost(() => host.run([s]));
        for (const [name, value] of changed) this.constants.set(name, knownValue(value, value.known!));
      });
    }
    for (const s of declarationsOf(block)) lowering().at(s, () => onHost(() => this.test(host, s)));
  }

  private test(interpreter: Interpreter, s: Declaration): void {
    testConstraints(
      TYPES[s.type],
      interpreter.boundsOf(s),
      interpreter.scope.get(s.name)!,
      (condition, words) => lowering().require(condition, `${s.name} must be ${words}.`),
    );
  }

  /** Lays out the coordinates, and goes through the whole program once to prove its indices and count its work. */
  private checkBounds(): void {
    new HostLowering(this.state, true).execute(() => {
      const interpreter = this.parameters(
        vector(LIMITS.parameters, () => 0),
        () => {},
        (s, shape) => this.layOut(s, shape),
      );
      if (this.coordinates.length === 0 && this.program["generated quantities"].length === 0)
        fail("The model has no parameters. Declare some in a parameters block.");
      for (const s of declarationsOf(this.program["transformed parameters"]))
        lowering().at(s, () => this.list(s.name, interpreter.scope.get(s.name)!));
      interpreter.run(this.program.model);
    });
  }

  private layOut(declaration: Declaration, shape: Shape): void {
    const { name, type, bounds } = declaration;
    const refuse = () =>
      fail(
        `With ${name}, the model has more than the limit of ${count(LIMITS.parameters)} parameters. Make it smaller.`,
      );
    if (this.names.length + capacityOf(shape.dims) > LIMITS.reported) refuse();
    const { structure } = TYPES[type];
    const sizes = sizesIn(shape).slice(declaration.outer.length);
    const free = indicesIn(shape).filter(
      (index) => structure?.isFree(index.slice(declaration.outer.length), sizes) ?? true,
    );
    if (this.coordinates.length + free.length > LIMITS.parameters) refuse();
    const bounded = [bounds.lower, bounds.upper].some(
      (bound) => bound && (bound.kind !== "number" || Number.isFinite(bound.value)),
    );
    const [lower, upper] = [bounds.lower, bounds.upper].map((bound) =>
      bound?.kind === "number" && Number.isFinite(bound.value)
        ? Number(bound.value.toPrecision(4))
        : undefined,
    );
    this.bounds.push(
      upper !== undefined
        ? [lower ?? [], name, upper].flat().join(" < ")
        : lower !== undefined
          ? `${name} > ${lower}`
          : name,
    );
    this.unknowns.push({ shape, offset: this.coordinates.length, length: free.length });
    for (const index of free) {
      this.coordinates.push(elementName(name, index));
      this.logarithmic.push(
        bounded || (structure?.isLogarithmic(index.slice(declaration.outer.length)) ?? false),
      );
    }
    this.list(name, shape);
  }

  private list(name: string, shape: Shape): void {
    if (hasVaryingSize(shape))
      fail(`The size of ${name} cannot depend on a parameter. Take it from the data.`);
    if (this.names.length + capacityOf(shape.dims) > LIMITS.reported) {
      this.notices.push(unreported(name, capacityOf(shape.dims)));
      return;
    }
    this.reported.push(name);
    for (const index of indicesIn(shape)) this.names.push(elementName(name, index));
  }

  /** Traces the parameters and the transformed parameters. `meet` hears of each parameter before it is made. */
  private parameters(
    x: Vector,
    add: (term: Real) => void,
    meet?: (s: Declaration, shape: Shape) => void,
  ): Interpreter {
    const interpreter = Object.assign(new Interpreter(new Map(this.constants), this.hoisted), {
      add,
      sampling: true,
    });
    if (this.program.readsTarget) interpreter.keepTotal();
    declarationsOf(this.program.parameters).forEach((s, k) =>
      lowering().at(s, () => {
        meet?.(s, interpreter.shapeOf(s));
        const { shape, offset, length } = this.unknowns[k];
        const value = parameterFrom(
          TYPES[s.type],
          interpreter.boundsOf(s),
          x.slice(offset, length),
          shape,
          interpreter.add,
        );
        interpreter.scope.set(s.name, { ...value, varying: true });
      }),
    );
    const block = this.program["transformed parameters"];
    interpreter.run(block);
    for (const s of declarationsOf(block)) lowering().at(s, () => this.test(interpreter, s));
    return interpreter;
  }
}
