import { closest, distance } from "fastest-levenshtein";

/** Changes to a link's keys. `undefined` removes one. */
export type Patch = Record<string, string | undefined>;

export interface Problem {
  /** Names the cause and the remedy. */
  message: string;
  /** This is the remedy, where it is a change to the link. */
  fix?: { label: string; patch: Patch };
}

/** This is bad input, as opposed to a fault of the program or the device. */
export class InputError extends Error {
  override readonly name = "InputError";
  readonly problems: Problem[];

  constructor(problems: Problem[] | string) {
    const list = typeof problems === "string" ? [{ message: problems }] : problems;
    super(list.map((problem) => problem.message).join("\n"));
    this.problems = list;
  }
}

export const messageOf = (error: unknown) => (error instanceof Error ? error.message : String(error));

/** Quotes what a user wrote, at a length fit for a message. */
export const quote = (text: string) => JSON.stringify(text.length > 60 ? `${text.slice(0, 60)}…` : text);

export const setTo = (key: string, value: string | number) => ({
  label: `Use ${key}=${value}`,
  patch: { [key]: String(value) },
});
export const remove = (key: string) => ({ label: "Remove it", patch: { [key]: undefined } });

/** Finds the candidate most like `word`, and whether it is like enough to be a slip of the hand. */
export function nearest(word: string, candidates: readonly string[]): { match: string; close: boolean } {
  const lower = word.slice(0, 100).toLowerCase();
  const match = closest(lower, candidates);
  return { match, close: distance(lower, match) <= Math.max(2, match.length / 3) };
}

export const isOutOfMemory = (error: unknown) =>
  /alloc|array buffer length|out of memory|memory\.grow|grow memory/i.test(messageOf(error)) &&
  !(error instanceof InputError);

export function problemsOf(error: unknown): Problem[] {
  if (error instanceof InputError) return error.problems;
  const short =
    "There is too little memory for this run. Close other tabs, or take fewer walkers, ensembles or dimensions.";
  return [{ message: isOutOfMemory(error) ? short : messageOf(error) }];
}
