import type { Int } from "./values.ts";
import { buffer, view, type Store } from "./vectors.ts";

/** `count` records of named vectors in one buffer, since a shader may bind only eight. */
export function records<Field extends string>(label: string, count: number, lengths: Record<Field, number>) {
  const fields = Object.entries<number>(lengths);
  const width = fields.reduce((total, [, length]) => total + length, 0);
  const memory = buffer(label, count * width);
  return (index: Int) => {
    const row = view(memory).row(index, width);
    let offset = 0;
    return Object.fromEntries(
      fields.map(([name, length]) => [name, row.slice((offset += length) - length, length)]),
    ) as Record<Field, Store>;
  };
}
