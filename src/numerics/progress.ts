/** Lets a long computation on the host say how far it has come. It never yields, so its watcher is called directly. */

export interface SetUp {
  label: string;
  /** The share runs from 0 to 1. */
  share: number;
}

let watcher: ((progress: SetUp) => void) | undefined;

export const reportSetUp = (label: string, share: number) => watcher?.({ label, share });

/** `listener` may throw, to end the work. */
export function watchingSetUp<T>(listener: typeof watcher, work: () => T): T {
  const outer = watcher;
  watcher = listener;
  try {
    return work();
  } finally {
    watcher = outer;
  }
}
