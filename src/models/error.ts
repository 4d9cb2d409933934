import { InputError, nearest } from "../entries/input-error.ts";

/** A span is two offsets into a text. */
export interface Span {
  from: number;
  to: number;
}

/** This says which of a model's texts is at fault. For the data, the span is that of the declaration which they fail. */
export type Part = "source" | "bounds" | "data";

/** This is a fault in a model, at the place that an editor should underline. */
export class ModelError extends InputError {
  constructor(
    readonly reason: string,
    readonly span: Span,
    readonly part: Part = "source",
    where = "",
  ) {
    super(where + reason);
    // Only its problems cross from a worker to the page.
    Object.assign(this.problems[0], { span });
  }
}

export function placeIn(text: string, offset: number): { line: number; column: number } {
  const lines = text.slice(0, offset).split(/\r\n?|\n/);
  return { line: lines.length, column: lines.at(-1)!.length + 1 };
}

/** Runs `work`, and puts the line and column before the message of any fault that it finds in `text`. */
export function locating<T>(text: string, work: () => T, part: Part = "source"): T {
  try {
    return work();
  } catch (error) {
    if (!(error instanceof ModelError) || error.part !== "source" || error.message !== error.reason)
      throw error;
    const { line, column } = placeIn(text, error.span.from);
    throw new ModelError(
      error.reason,
      error.span,
      part,
      `${part === "bounds" ? "Bounds" : `Line ${line}`}, column ${column}: `,
    );
  }
}

/** " Did you mean …?", if one of the candidates is close. */
export function suggestion(word: string, candidates: Iterable<string>): string {
  const all = [...candidates];
  // Any word of three letters is near some other, so there only two letters in the wrong order count.
  const swapped = word.length === 3 ? [word[1] + word[0] + word[2], word[0] + word[2] + word[1]] : [];
  const exact =
    all.find((each) => each.toLowerCase() === word.toLowerCase()) ??
    swapped.find((each) => all.includes(each));
  const guess = exact
    ? { match: exact, close: true }
    : word.length > 3 && all.length > 0 && nearest(word, all);
  return guess && guess.close ? ` Did you mean ${guess.match}?` : "";
}
