/**
 * Some facts about a statement show only once it has been traced or run: that an int comes to depend on the
 * parameters, or how long a variable or a loop gets. Such a fact is noted, and compilation begins again. Facts only
 * grow, so this ends.
 */
import type { Span } from "./error.ts";

class Retrace extends Error {}

const varying = new WeakSet<Span>();
const capacities = new WeakMap<Span, number>();

/** Says whether this int, or the length of this loop, was found to depend on the parameters. */
export const foundVarying = (node: Span) => varying.has(node);

export function retraceAsVarying(node: Span): never {
  varying.add(node);
  throw new Retrace();
}

/** Gives the room that this size or loop was found to need. */
export const capacityFound = (node: Span) => capacities.get(node);

export function retraceWithCapacity(node: Span, capacity: number): never {
  capacities.set(node, capacity);
  throw new Retrace();
}

/** Repeats `compile` until it learns nothing new. */
export function retracing<T>(compile: () => T): T {
  for (;;) {
    try {
      return compile();
    } catch (error) {
      if (!(error instanceof Retrace)) throw error;
    }
  }
}
