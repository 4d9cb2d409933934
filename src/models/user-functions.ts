/** This module picks among a user's overloads, and gathers what an inlined function returns. */
import { tracer } from "../kernel/lang/tracer.ts";
import { Choice } from "./choice.ts";
import { Region } from "./control-flow.ts";
import { fail } from "./lowering.ts";
import { unsizedName, type FunctionDefinition, type UnsizedType } from "./syntax/ast.ts";
import { tupleOf } from "./tuples.ts";
import {
  RANKS,
  arrayRank,
  cell,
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

export const signatureOf = ({ name, parameters }: FunctionDefinition) =>
  `${name}(${parameters.map(unsizedName).join(", ")})`;

/** Gives 0 for the very type, 1 for ints that must become reals, and infinity for any other. */
function promotions({ base, rank, slots }: UnsizedType, value: Shape, around = 0): number {
  if (arrayRank(value) !== around + rank || slots?.length !== value.slots?.length) return Infinity;
  if (slots)
    return slots.reduce((cost, slot, k) => cost + promotions(slot, value.slots![k], around + rank), 0);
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
    `The arguments (${args.map((arg) => typeName(arg)).join(", ")}) do not fit ${definitions.map(signatureOf).join(" or ")}.`,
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
  return converted(type, value);
}

function converted({ base, slots }: UnsizedType, value: Value): Value {
  if (!slots) return base === "int" ? value : promoted(value);
  return tupleOf(
    slots.map((slot, k) => converted(slot, value.slots![k])),
    value.dims.length,
  );
}

/** This is the body of one call. */
export class Returns extends Region {
  private readonly choice = new Choice();
  private direct?: Value;
  private varying = false;

  constructor(
    readonly definition: FunctionDefinition,
    depth: number,
  ) {
    super(depth);
  }

  give(given: Value, depth: number): void {
    const value = asType(this.definition.returns!, given, `What ${this.definition.name} returns`);
    this.varying ||= depth > this.depth;
    if (tracer().block === this.block && this.choice.isEmpty) this.direct = value;
    else this.choice.give(value);
  }

  /** Gives nothing if no return was reached, and there are no numbers to stand in. */
  result(): Value | undefined {
    const { returns } = this.definition;
    if (this.direct) return this.direct;
    return this.choice.isEmpty ? returns && standIn(returns) : this.choice.result(this.varying);
  }
}

function standIn({ base, rank, slots }: UnsizedType): Value | undefined {
  if (rank + RANKS[base] > 0) return undefined;
  if (!slots) return scalar(cell(base, 0).at([]));
  const parts = slots.map(standIn);
  return parts.every((part) => part !== undefined) ? tupleOf(parts) : undefined;
}
