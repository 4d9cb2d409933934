/** This module picks among a user's overloads, and gathers what an inlined function returns. */
import { bool, int, variable, when } from "../kernel/index.ts";
import type { Statement } from "../kernel/lang/ir.ts";
import { tracer } from "../kernel/lang/tracer.ts";
import { Region } from "./control-flow.ts";
import type { Span } from "./error.ts";
import { constantOf, fail, lowering } from "./lowering.ts";
import type { FunctionDefinition, UnsizedType } from "./syntax/ast.ts";
import {
  RANKS,
  allocated,
  arrayRank,
  cell,
  eachIndex,
  isScalar,
  knownValue,
  realAt,
  scalar,
  typeName,
  type Shape,
  type Value,
} from "./value.ts";

/** This is a user's function, as the library calls it. Each call traces its body again. */
export type Callback = (...args: Value[]) => Value;

const unsizedName = ({ base, rank }: UnsizedType) =>
  rank > 0 ? `array[${",".repeat(rank - 1)}] ${base}` : base;

export const signatureOf = ({ name, parameters }: FunctionDefinition) =>
  `${name}(${parameters.map(unsizedName).join(", ")})`;

/** Gives 0 for the very type, 1 for ints that must become reals, and infinity for any other. */
function promotions({ base, rank }: UnsizedType, value: Shape): number {
  if (arrayRank(value) !== rank) return Infinity;
  return value.base === base ? 0 : value.base === "int" && base === "real" ? 1 : Infinity;
}

/** Gives the overload that needs the fewest promotions, if any fits. */
export function resolved(definitions: FunctionDefinition[], args: Shape[]): FunctionDefinition | undefined {
  const costs = definitions.map(({ parameters }) =>
    parameters.length === args.length
      ? parameters.reduce((cost, type, k) => cost + promotions(type, args[k]), 0)
      : Infinity,
  );
  const least = Math.min(...costs);
  const best = definitions.filter((_, k) => costs[k] === least && least < Infinity);
  if (best.length > 1)
    fail(`This call fits both ${best.map(signatureOf).join(" and ")}. Give reals where they are meant.`);
  return best[0];
}

export const noOverload = (definitions: FunctionDefinition[], args: Shape[]): never =>
  fail(
    `The arguments (${args.map(typeName).join(", ")}) do not fit ${definitions.map(signatureOf).join(" or ")}.`,
  );

/** Gives ints as reals, and anything else as it is. */
export function promoted(value: Value): Value {
  if (value.base !== "int") return value;
  const { dims, known, plain, varying } = value;
  if (known) return knownValue({ base: "real", dims }, known);
  if (isScalar(value)) return { ...scalar(realAt(value)), varying };
  return { base: "real", dims, plain, varying, at: (index) => realAt(value, ...index) };
}

export function asType(type: UnsizedType, value: Value, what: string): Value {
  if (promotions(type, value) === Infinity)
    fail(`${what} must be ${unsizedName(type)}, not ${typeName(value)}.`);
  return type.base === "int" ? value : promoted(value);
}

/** This is the body of one call. The size of its result is known only once every return has been traced. */
export class Returns extends Region {
  /** This holds the values that were returned, each with an empty block at its place, which is to copy it. */
  private readonly sites: { value: Value; block: Statement[]; span: Span }[] = [];
  private direct?: Value;
  private varying = false;
  private readonly number?: Value;
  private readonly lengths;

  constructor(
    readonly definition: FunctionDefinition,
    depth: number,
  ) {
    super(depth);
    const type = definition.returns;
    const rank = type ? type.rank + RANKS[type.base] : 0;
    if (type && rank === 0) this.number = cell(type.base, 0);
    this.lengths = Array.from({ length: rank }, () => variable(int(0)));
  }

  give(given: Value, depth: number): void {
    const value = asType(this.definition.returns!, given, `What ${this.definition.name} returns`);
    this.varying ||= depth > this.depth;
    if (tracer().block === this.block && this.sites.length === 0) this.direct = value;
    else when(bool(true), () => this.sites.push({ value, block: tracer().block, span: lowering().span }));
  }

  /** Gives nothing if no return was reached, and there is no number to stand in. */
  result(): Value | undefined {
    if (this.direct || (this.sites.length === 0 && !this.number)) return this.direct;
    const values = this.sites.map(({ value }) => value);
    const dims = this.lengths.map((length, k) => {
      const sizes = values.map((value) => value.dims[k]);
      const first = constantOf(sizes[0].n);
      if (first !== undefined && sizes.every(({ n }) => constantOf(n) === first)) return sizes[0];
      if (this.varying)
        fail(`The size of what ${this.definition.name} returns may depend on a parameter. Give it one size.`);
      return { n: length.get(), max: Math.max(...sizes.map(({ max }) => max)) };
    });
    const result = this.number ?? allocated({ base: values[0].base, dims });
    for (const { value, block, span } of this.sites)
      tracer().within(block, () =>
        lowering().at(span, () => {
          value.dims.forEach(({ n }, k) => this.lengths[k].set(n));
          eachIndex(value.dims, (index) => result.set!(index, value.at(index)));
        }),
      );
    return {
      ...(this.number ? scalar(result.at([])) : result),
      varying: this.varying || values.some(({ varying }) => varying),
    };
  }
}
