/** This module remembers what was last compiled, faults included. */
import { ModelError, locating } from "./error.ts";

function attempt<T>(source: string, compile: () => T): T | ModelError {
  try {
    return locating(source, compile);
  } catch (error) {
    if (error instanceof ModelError) return error;
    throw error;
  }
}

/** Gives a function that compiles only what is not among the last `size` things that it was asked for. */
export function compilationCache<T>(size: number) {
  const recent: { key: string[]; outcome: T | ModelError }[] = [];
  return (key: [kind: string, source: string, more: string], compile: () => T): T => {
    const at = recent.findIndex((each) => each.key.every((part, k) => part === key[k]));
    const entry = at >= 0 ? recent.splice(at, 1)[0] : { key, outcome: attempt(key[1], compile) };
    recent.unshift(entry);
    recent.splice(size);
    if (entry.outcome instanceof ModelError) throw entry.outcome;
    return entry.outcome;
  };
}
