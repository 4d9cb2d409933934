/** This module says how a program's data were read, the same on the page and in the terminal. */
import type { CompiledModel, Input } from "../models/compile.ts";
import { counted } from "../models/limits.ts";
import { listed } from "../numerics/format.ts";

/** The line describes this many variables. */
const MAX_DESCRIBED = 12;

/** Gives a single number's value, and otherwise the sizes. */
export function inputSize({ dims, values, labels }: Input): string {
  if (dims.length === 0) return String(values[0]);
  const size = dims.length === 1 ? counted(dims[0], "value") : dims.join(" × ");
  return labels ? `${size} in ${counted(labels.length, "group")}` : size;
}

/** Gives one line, or nothing where the program has no data. */
export function readingText({ inputs, reading: { rows, unused } }: CompiledModel): string {
  if (inputs.length === 0) return "";
  const parts = inputs.slice(0, MAX_DESCRIBED).map((input) => {
    const { name, dims, origin, labels } = input;
    const from = origin === name ? "" : ` from ${origin}`;
    if (dims.length === 0) return `${name} = ${inputSize(input)}${from}`;
    return rows && !labels ? name + from : `${name} (${inputSize(input)})${from}`;
  });
  if (inputs.length > MAX_DESCRIBED) parts.push(`and ${inputs.length - MAX_DESCRIBED} more`);
  const rest = unused.length > 0 ? ` Not used: ${listed(unused, MAX_DESCRIBED)}.` : "";
  return `Read ${rows ? counted(rows, "row") : "the data"}: ${parts.join("; ")}.${rest}`;
}
