/** This says whether the editor holds a change that was refused, so that the results and the link are of what came before. */
import { useEffect, useSyncExternalStore } from "react";

const subscribers = new Set<() => void>();
let refused = false;

function set(value: boolean): void {
  refused = value;
  subscribers.forEach((subscriber) => subscriber());
}

function subscribe(subscriber: () => void) {
  subscribers.add(subscriber);
  return () => void subscribers.delete(subscriber);
}

export const useRefused = () => useSyncExternalStore(subscribe, () => refused);

export function useReportRefusal(value: boolean): void {
  useEffect(() => {
    set(value);
    return () => set(false);
  }, [value]);
}
