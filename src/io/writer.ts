import { isLogLik, type Draws } from "../diagnostics/draws.ts";

export type Sink = (bytes: Uint8Array<ArrayBuffer>) => void;

/** This is what a file must know before its first draw. */
export interface FileLayout extends Omit<Draws, "values" | "logDensity"> {
  /** Repeats the run. */
  link: string;
  steps: number;
  /** This is the iteration after warm-up, counted from 1, of the first step. */
  first: number;
  /** Ensembles that come before these, in other files. */
  skipped?: number;
  /** The file already has its header, and the steps before `first`. */
  continued?: boolean;
}

/** These have a value for each chain. Only NetCDF holds them. */
export interface Statistics {
  logDensity: ArrayLike<number>;
  divergent?: ArrayLike<number>;
}

/** Takes one step at a time, so that a run of any length can stream to disk. */
export interface DrawWriter {
  step(positions: ArrayLike<number>, statistics?: Statistics): void;
  end(): void;
}

export type Format = (layout: FileLayout, sink: Sink) => DrawWriter;

/** In a file, a part of `log_lik` would pass for the whole, and give a wrong leave-one-out estimate. */
function withoutPartialLogLik(draws: Draws): Draws {
  const { names, values, omitted } = draws;
  if (!omitted?.some(isLogLik)) return draws;
  const kept = names.map((name) => !isLogLik(name));
  return {
    ...draws,
    names: names.filter((_, j) => kept[j]),
    values: values.map((row) =>
      (row instanceof Float32Array ? row : Float64Array.from(row)).filter((_, k) => kept[k % names.length]),
    ),
  };
}

/** Writes a whole file from draws in memory. */
export function written(
  format: Format,
  stored: Draws,
  link: string,
  first: number,
): Uint8Array<ArrayBuffer>[] {
  const draws = withoutPartialLogLik(stored);
  const parts: Uint8Array<ArrayBuffer>[] = [];
  const writer = format({ ...draws, link, first, steps: draws.values.length }, (bytes) => parts.push(bytes));
  draws.values.forEach((row) => writer.step(row));
  writer.end();
  return parts;
}
