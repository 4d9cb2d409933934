/** The move that was last typed is kept, so that neither an example nor another sampler can lose it. */
const STORAGE = "walkerlab-move";

let latest: string | undefined;

export function lastTyped(): string | undefined {
  try {
    return latest ?? localStorage.getItem(STORAGE) ?? undefined;
  } catch {
    return undefined;
  }
}

export function keepTyped(source: string): void {
  if (source.trim() === "") return;
  latest = source;
  try {
    localStorage.setItem(STORAGE, source);
  } catch {
    // Without storage, it lasts until the page is closed.
  }
}
