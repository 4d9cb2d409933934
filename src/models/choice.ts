/** This module gathers a value that is given at one of several places: the sides of `?:`, or the returns of a function. */
import { bool, int, variable, when } from "../kernel/index.ts";
import type { Statement } from "../kernel/lang/ir.ts";
import { tracer } from "../kernel/lang/tracer.ts";
import type { Span } from "./error.ts";
import { constantOf, fail, lowering } from "./lowering.ts";
import { leafwise } from "./tuples.ts";
import {
  allocated,
  cell,
  eachIndex,
  isScalar,
  scalar,
  typeName,
  varyingExtent,
  type Value,
} from "./value.ts";
import { isVarying } from "./varying-sizes.ts";

/** The type and the size of the result are known only once every place has been traced. */
export class Choice {
  /** The result's variables are declared at this position in this block. */
  private readonly start = tracer().block;
  private readonly position = this.start.length;
  /** This holds the values, each with an empty block at its place, which is to copy it. */
  private readonly sites: { value: Value; block: Statement[]; span: Span }[] = [];

  get isEmpty(): boolean {
    return this.sites.length === 0;
  }

  give(value: Value): void {
    when(bool(true), () => this.sites.push({ value, block: tracer().block, span: lowering().span }));
  }

  /** `varying` says that which place is reached depends on a parameter. */
  result(varying: boolean): Value {
    return leafwise(
      this.sites.map(({ value }) => value),
      (...values) => this.merged(values, varying),
    );
  }

  /** Declares a variable ahead of all the places. */
  private declared<T>(declare: () => T): T {
    let result!: T;
    this.start.splice(this.position, 0, ...tracer().within([], () => (result = declare())));
    return result;
  }

  private merged(values: Value[], varying: boolean): Value {
    const [first] = values;
    const base = values.find((value) => value.base !== "int")?.base ?? "int";
    const odd = values.find(
      (value) =>
        value.dims.length !== first.dims.length ||
        (value.base !== base && !(value.base === "int" && base === "real")),
    );
    if (odd)
      fail(
        `The two sides of ?: must have one type, not ${values.map((value) => typeName(value)).join(" and ")}.`,
      );
    const dims = first.dims.map((size, k) => {
      const sizes = values.map((value) => value.dims[k]);
      const constant = constantOf(size.n);
      if (constant !== undefined && sizes.every(({ n }) => constantOf(n) === constant)) return size;
      const length = this.declared(() => variable(int(0)));
      this.sites.forEach(({ block }, site) => tracer().within(block, () => length.set(sizes[site].n)));
      return {
        n: varying || sizes.some(({ n }) => isVarying(n)) ? varyingExtent(length.get()) : length.get(),
        max: Math.max(...sizes.map(({ max }) => max)),
      };
    });
    const result = isScalar(first) ? this.declared(() => cell(base, 0)) : allocated({ base, dims });
    this.sites.forEach(({ block, span }, site) =>
      tracer().within(block, () =>
        lowering().at(span, () =>
          eachIndex(values[site].dims, (index) => result.set!(index, values[site].at(index))),
        ),
      ),
    );
    return {
      ...(isScalar(first) ? scalar(result.at([])) : result),
      varying: varying || values.some((value) => value.varying),
    };
  }
}
