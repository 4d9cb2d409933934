/** This module compiles the generated quantities block, which is run for each draw and never changes the chain. */
import { Random, kernel, local, unchecked, vector, when, type Store, type Vector } from "../kernel/index.ts";
import { FLOAT32_MAX } from "../kernel/emit/wgsl.ts";
import { memoriesOf, workOf } from "../kernel/lang/ir.ts";
import { listed } from "../numerics/format.ts";
import { check } from "./check.ts";
import { TYPES, testConstraints } from "./constraints.ts";
import { elementName, indexOf } from "./data/sources.ts";
import { ModelError, placeIn } from "./error.ts";
import { GeneratedLowering } from "./generated-lowering.ts";
import { leadingTo, withoutFault } from "./generated-slice.ts";
import { HostLowering } from "./host-lowering.ts";
import { STREAMS, drawingFrom } from "./library/rng-stream.ts";
import { LIMITS, unreported } from "./limits.ts";
import { CompileState, Lowering, lowering } from "./lowering.ts";
import type { Interpreter } from "./interpreter.ts";
import { declarationsOf, type Program, type Statement } from "./syntax/ast.ts";
import { capacityOf, eachIndex, flatIndex, realAt, type Shape, type Value } from "./value.ts";

/** This is what the block needs of the compiled model before it. */
export interface Posterior {
  state: CompileState;
  /** These count the coordinates, and the values that are reported already. */
  dim: number;
  reported: number;
  /** Traces the parameters and the transformed parameters, in the current lowering. */
  parameters(x: Vector): Interpreter;
}

/** A shader holds an infinite constant as this, which must overflow before it is reported. */
const SHADER_INFINITY = Math.fround(FLOAT32_MAX);

const anyRandom = () => new Random({ seed: 0, ensemble: 0, walker: 0, iteration: [0, 0] }, STREAMS.generated);
const namesIn = (block: Statement[]) => declarationsOf(block).map(({ name }) => name);

export class GeneratedQuantities {
  readonly names: string[] = [];
  /** One draw takes about this many operations, and this many values of working memory. */
  readonly cost = { work: 0, memory: 0 };
  /** The block has lengths and allowances of its own, so that nothing in it reaches the density. */
  readonly state = new CompileState();
  private readonly skipped: ((source: string) => string)[] = [];
  private readonly reported: string[] = [];
  private block: Statement[];

  constructor(
    program: Program,
    private readonly posterior: Posterior,
  ) {
    this.block = program["generated quantities"];
    for (const [name, shape] of this.soundVariables(program)) this.list(name, shape);
    if (this.names.length === 0) return;
    this.block = leadingTo(this.block, this.reported);
    const { body } = kernel({ label: "cost", items: 1 }, () =>
      this.write(local(posterior.dim), local(this.names.length), anyRandom()),
    );
    const memory = memoriesOf(body, "store").reduce((total, { length }) => total + length, 0);
    this.cost = { work: workOf(body), memory };
  }

  /** Says what is left out, and why. */
  notices(source: string): string[] {
    return this.skipped.map((notice) => notice(source));
  }

  /** Writes the values of `names`. As in Stan, all are NaN for a draw in which the block meets a fault. */
  readonly write = (x: Vector, out: Store, random: Random): void => {
    const sound = new GeneratedLowering(this.state).guarded(() => {
      const scope = this.run(x, random);
      let offset = 0;
      for (const value of this.reported.map((name) => scope.get(name)!)) {
        eachIndex(value.dims, (index) => {
          const element = realAt(value, ...index);
          const size = element.abs();
          const overflowed = size.eq(SHADER_INFINITY).select(element.mul(size), element);
          out.set(flatIndex(value.dims, index).add(offset), overflowed);
        });
        offset += capacityOf(value.dims);
      }
    });
    when(sound.not(), () => out.fill(NaN));
  };

  /** Runs the block once on the host, and drops statements from it until it has no fault. */
  private soundVariables(program: Program): [string, Shape][] {
    while (this.block.length > 0) {
      const { block } = this;
      try {
        check({ ...program, "generated quantities": block });
        let scope!: Map<string, Value>;
        const origin = vector(this.posterior.dim, () => 0);
        new HostLowering(this.state).execute(
          () => (scope = this.run(origin, anyRandom())),
          LIMITS.generatedWork,
        );
        return namesIn(block).map((name) => [name, scope.get(name)!]);
      } catch (error) {
        if (!(error instanceof ModelError)) throw error;
        this.block = withoutFault(block, error.span);
        const lost = namesIn(block).filter((name) => !namesIn(this.block).includes(name));
        const subject =
          lost.length === 0
            ? "A statement of the generated quantities is"
            : lost.length === 1
              ? `The generated quantity ${lost[0]} is`
              : `The generated quantities ${listed(lost)} are`;
        this.skipped.push(
          (source) =>
            `${subject} skipped, because of line ${placeIn(source, error.span.from).line}: ${error.reason}`,
        );
      }
    }
    return [];
  }

  private list(name: string, { dims }: Shape): void {
    const length = capacityOf(dims);
    if (this.posterior.reported + this.names.length + length > LIMITS.reported) {
      this.skipped.push(() => unreported(name, length));
      return;
    }
    this.reported.push(name);
    const sizes = dims.map(({ max }) => max);
    for (let k = 0; k < length; k++) this.names.push(elementName(name, indexOf(k, sizes)));
  }

  private run(x: Vector, random: Random): Map<string, Value> {
    const { posterior, block } = this;
    const interpreter = unchecked(() => new Lowering(posterior.state).run(() => posterior.parameters(x)));
    // Nothing here is differentiated or proved beforehand, so a draw's parameters are as good as data.
    const { scope } = Object.assign(interpreter, { sampling: false });
    for (const [name, value] of scope) if (value.varying) scope.set(name, { ...value, varying: false });
    drawingFrom(random, () => interpreter.run(block));
    for (const s of declarationsOf(block))
      lowering().at(s, () =>
        testConstraints(TYPES[s.type], interpreter.boundsOf(s), scope.get(s.name)!, (condition, words) =>
          lowering().require(condition, `${s.name} must be ${words}.`),
        ),
      );
    return scope;
  }
}
