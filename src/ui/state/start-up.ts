/** Whatever is large, and not needed for the first walkers, waits for them. */

/** In case nothing is ever announced. */
const PATIENCE_MS = 10_000;

let release: () => void;

export const started = new Promise<void>((resolve) => (release = resolve));

setTimeout(() => release(), PATIENCE_MS);

/** Call when the page has its first picture, or will have none for a while. The timer lets that be painted first. */
export const announceStart = () => void requestAnimationFrame(() => setTimeout(release));
