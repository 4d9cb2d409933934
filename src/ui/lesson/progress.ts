/** This holds what the visitor has done in each part of a lesson since it was begun. */
import { useSyncExternalStore } from "react";
import type { View } from "../../api/links.ts";

/** A part that has any progress at all no longer holds its run. */
export interface Progress {
  prediction?: number;
  revealed?: boolean;
}

const parts = new Map<string, Progress>();
const subscribers = new Set<() => void>();
const predictionHandlers = new Set<() => void>();

const keyOf = ({ lesson, part }: View) => `${part} ${lesson}`;

export function record(view: View, change: Progress): void {
  parts.set(keyOf(view), { ...parts.get(keyOf(view)), ...change });
  subscribers.forEach((subscriber) => subscriber());
  if (change.prediction !== undefined) predictionHandlers.forEach((handler) => handler());
}

export function forget(): void {
  parts.clear();
  subscribers.forEach((subscriber) => subscriber());
}

/** Lets the part run without a prediction. */
export const release = (view: View) => record(view, {});

/** Returns the way to stop listening. */
export function onPrediction(handler: () => void): () => void {
  predictionHandlers.add(handler);
  return () => void predictionHandlers.delete(handler);
}

function subscribe(subscriber: () => void) {
  subscribers.add(subscriber);
  return () => void subscribers.delete(subscriber);
}

export const useProgress = (view: View) => useSyncExternalStore(subscribe, () => parts.get(keyOf(view)));
