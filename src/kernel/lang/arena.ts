/** Named vectors, packed into one buffer, since a shader may bind only eight. */
import type { Buffer } from "./ir.ts";
import type { IntLike } from "./values.ts";
import { buffer, local, view, type Store } from "./vectors.ts";

export type Fields<Field extends string> = Record<Field, Store>;

/** Allocates working memory with the shape of a record. */
export const locals = <Field extends string>(lengths: Record<Field, number>) =>
  Object.fromEntries(Object.entries<number>(lengths).map(([name, n]) => [name, local(n)])) as Fields<Field>;

/** A buffer that grows as records are reserved in it, until a kernel that uses it is compiled. */
export class Arena {
  readonly buffer: Buffer;
  /** Where each reservation begins, and its length. */
  readonly blocks: [start: number, length: number][] = [];
  private readonly fillers: ((values: Float64Array) => void)[] = [];

  constructor(label: string) {
    this.buffer = buffer(label, 0);
  }

  /** Reserves `count` records. A field that has no `initial` values starts as zeros. */
  records<Field extends string>(
    count: number,
    lengths: Record<Field, number>,
    initial: Partial<Record<NoInfer<Field>, ArrayLike<number>>> = {},
  ): (index: IntLike) => Fields<Field> {
    const start = this.buffer.length;
    let width = 0;
    const fields = (Object.entries(lengths) as [Field, number][]).map(([name, length]) => ({
      name,
      length,
      offset: (width += length) - length,
    }));
    this.buffer.length += count * width;
    this.blocks.push([start, count * width]);
    for (const { name, offset } of fields.filter((field) => initial[field.name])) {
      this.fillers.push((values) => {
        for (let k = 0; k < count; k++) values.set(initial[name]!, start + k * width + offset);
      });
    }
    return (index) => {
      const row = view(this.buffer)
        .slice(start, count * width)
        .row(index, width);
      return Object.fromEntries(
        fields.map(({ name, offset, length }) => [name, row.slice(offset, length)]),
      ) as Fields<Field>;
    };
  }

  /** Unless they are all zero. */
  initialValues(): Float64Array | undefined {
    if (this.fillers.length === 0) return undefined;
    const values = new Float64Array(this.buffer.length);
    for (const fill of this.fillers) fill(values);
    return values;
  }
}
