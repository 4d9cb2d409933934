/** From a program and its data to kernel-language code. */
import { vector, type Real, type Store, type Vector } from "../kernel/index.ts";
import { costOf, type Cost, type Procedure } from "../kernel/procedure.ts";
import { simplified } from "../kernel/simplify.ts";
import { tracer } from "../kernel/tracer.ts";
import { check } from "./check.ts";
import { TYPES, constrain, testConstraints } from "./constraints.ts";
import { Binder } from "./data/bind.ts";
import { elementName, indexOf } from "./data/sources.ts";
import type { ModelError } from "./error.ts";
import { cell, onHost, reserve } from "./expressions.ts";
import { HostPass, hostMemory } from "./host.ts";
import { LIMITS, count } from "./limits.ts";
import { Ledger, Pass, fail, pass } from "./pass.ts";
import { Interpreter } from "./statements.ts";
import { assignedIn, declarationsOf, type Declaration, type Expression, type Program } from "./syntax/ast.ts";
import {
  allocated,
  capacityOf,
  copyInto,
  eachIndex,
  inMemory,
  isScalar,
  knownValue,
  realAt,
  scalar,
  typeName,
  type Shape,
  type Value,
} from "./value.ts";

/** A variable of the data block, and where its values were found. */
export interface Input {
  name: string;
  type: string;
  origin: string;
  values: Float64Array;
}

interface Unknown {
  shape: Shape;
  /** Its place among the coordinates. */
  offset: number;
  length: number;
}

const NOT_FINITE = "This term is not finite. It may use a variable that has not been given a value.";

const sizesIn = ({ dims }: Shape) => dims.map(({ most }) => most);
const indicesIn = (shape: Shape) =>
  Array.from({ length: capacityOf(shape.dims) }, (_, k) => indexOf(k, sizesIn(shape)));

export class CompiledModel {
  readonly inputs: Input[] = [];
  /** The unconstrained coordinates that samplers move, each named for the value that rises with it. */
  readonly coordinates: string[] = [];
  /** Whether each is the logarithm or the logit of something, and not just a shift of it. */
  readonly logarithmic: boolean[] = [];
  /** Of the parameters and the transformed parameters. */
  readonly names: string[] = [];
  /** Each parameter with its bounds, as in 0 < p < 1, where those are plain numbers. */
  readonly bounds: string[] = [];
  readonly cost: Cost;
  private readonly ledger = new Ledger();
  private readonly constants = new Map<string, Value>();
  private readonly hoisted = new Map<Expression, Value>();
  private readonly unknowns: Unknown[] = [];
  private readonly reported: string[] = [];

  constructor(
    private readonly program: Program,
    data: string,
    readonly notices: string[] = [],
  ) {
    check(program);
    new Pass(this.ledger).run(() => {
      const host = new Interpreter(this.constants, this.hoisted);
      this.readData(host, data);
      this.transformData(host);
    });
    this.survey();
    this.cost = costOf(this.density, this.coordinates.length);
  }

  /** The log density of the coordinates, with the Jacobians of the constraints. */
  readonly density: Procedure = (x, add) =>
    new Pass(this.ledger).run(() => this.parameters(x, add).run(this.program.model));

  /** Writes the values of `names`. */
  readonly report = (x: Vector, out: Store): void => {
    const write = () => {
      const { scope } = this.parameters(x, () => {});
      let offset = 0;
      for (const value of this.reported.map((name) => scope.get(name)!)) {
        copyInto(inMemory(value, out.slice(offset, capacityOf(value.dims))), value);
        offset += capacityOf(value.dims);
      }
    };
    simplified([out.memory], () => new Pass(this.ledger).run(write)).forEach((s) => tracer().emit(s));
  };

  /** Why the density is zero or undefined at `x`, if it is. */
  objection(x: Float64Array): ModelError | undefined {
    const add = (term: Real) => pass().require(term.isFinite(), NOT_FINITE);
    const { rejection } = new HostPass(this.ledger).execute(() => {
      const interpreter = this.parameters(hostMemory(x), add);
      for (const s of declarationsOf(this.program["transformed parameters"])) {
        const value = interpreter.scope.get(s.name)!;
        const isSet = (element: Real) =>
          pass().require(element.eq(element), `Part of ${s.name} is never given a value.`);
        pass().at(s, () => eachIndex(value.dims, (index) => isSet(realAt(value, ...index))));
      }
      interpreter.run(this.program.model);
    }, Infinity);
    return rejection?.reason === NOT_FINITE ? (this.ledger.suspect ?? rejection) : rejection;
  }

  private readData(host: Interpreter, text: string): void {
    const declarations = declarationsOf(this.program.data);
    const binder = new Binder(declarations, text);
    for (const s of declarations) {
      const shape = pass().at(s, () => host.shapeOf(s));
      const { values, origin } = binder.bind(s, shape, host.boundsOf(s));
      this.ledger.values += values.length;
      this.constants.set(s.name, knownValue(shape, values));
      this.inputs.push({ name: s.name, type: typeName(shape), origin, values });
      if (TYPES[s.type].structure) pass().at(s, () => onHost(() => this.test(host, s)));
    }
  }

  /** Each statement is run before the next is traced, so that what it computes can size what follows. */
  private transformData(host: Interpreter): void {
    const block = this.program["transformed data"];
    const writable = (value: Value) => inMemory(value, hostMemory(value.known!));
    for (const s of block) {
      pass().at(s, () => {
        if (s.kind === "declaration") {
          const shape = host.shapeOf(s);
          const known = reserve(shape).fill(NaN);
          if (s.value) onHost(() => host.assign(writable(knownValue(shape, known)), host.value(s.value!)));
          return this.constants.set(s.name, knownValue(shape, known));
        }
        const outer = new Set(declarationsOf(block.slice(0, block.indexOf(s))).map(({ name }) => name));
        const changed = [...assignedIn([s])]
          .filter((name) => outer.has(name))
          .map((name) => [name, this.constants.get(name)!] as const);
        for (const [name, value] of changed) this.constants.set(name, writable(value));
        onHost(() => host.run([s]));
        for (const [name, value] of changed) this.constants.set(name, knownValue(value, value.known!));
      });
    }
    for (const s of declarationsOf(block)) pass().at(s, () => onHost(() => this.test(host, s)));
  }

  private test(interpreter: Interpreter, s: Declaration): void {
    testConstraints(
      TYPES[s.type],
      interpreter.boundsOf(s),
      interpreter.scope.get(s.name)!,
      (condition, words) => pass().require(condition, `${s.name} must be ${words}.`),
    );
  }

  /** Lays out the coordinates, and goes through the whole program once to prove its indices and count its work. */
  private survey(): void {
    new HostPass(this.ledger, true).execute(() => {
      const interpreter = this.parameters(
        vector(LIMITS.parameters, () => 0),
        () => {},
        (s, shape) => this.layOut(s, shape),
      );
      if (this.coordinates.length === 0)
        fail("The model has no parameters. Declare some in a parameters block.");
      for (const { name } of declarationsOf(this.program["transformed parameters"]))
        this.list(name, interpreter.scope.get(name)!);
      interpreter.run(this.program.model);
    });
  }

  private layOut(declaration: Declaration, shape: Shape): void {
    const { name, type, bounds } = declaration;
    if (this.names.length + capacityOf(shape.dims) > LIMITS.parameters)
      fail(`With ${name}, the model has more than the limit of ${count(LIMITS.parameters)} parameters.`);
    const { structure } = TYPES[type];
    const size = sizesIn(shape).at(-1)!;
    if (type === "simplex" && size === 0) fail("A simplex needs at least one element.");
    const free = indicesIn(shape).filter(
      (index) => structure?.isFree(index.slice(declaration.outer.length), size) ?? true,
    );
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
    this.coordinates.push(...free.map((index) => elementName(name, index)));
    this.logarithmic.push(
      ...free.map(
        (index) => bounded || (structure !== undefined && (type !== "ordered" || index.at(-1)! > 0)),
      ),
    );
    this.list(name, shape);
  }

  private list(name: string, shape: Shape): void {
    if (this.names.length + capacityOf(shape.dims) > LIMITS.parameters) {
      this.notices.push(
        `${name} is not reported: its ${count(capacityOf(shape.dims))} values would pass the limit of ${count(LIMITS.parameters)}.`,
      );
      return;
    }
    this.reported.push(name);
    this.names.push(...indicesIn(shape).map((index) => elementName(name, index)));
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
    declarationsOf(this.program.parameters).forEach((s, k) =>
      pass().at(s, () => {
        meet?.(s, interpreter.shapeOf(s));
        const { shape, offset, length } = this.unknowns[k];
        const value = isScalar(shape) ? cell("real", 0) : allocated(shape);
        constrain(TYPES[s.type], interpreter.boundsOf(s), x.slice(offset, length), value, add);
        interpreter.scope.set(s.name, { ...(isScalar(shape) ? scalar(value.at([])) : value), varying: true });
      }),
    );
    const block = this.program["transformed parameters"];
    interpreter.run(block);
    for (const s of declarationsOf(block)) pass().at(s, () => this.test(interpreter, s));
    return interpreter;
  }
}
