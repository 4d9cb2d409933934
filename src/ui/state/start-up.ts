/** Whatever is large, and not needed for the first walkers, waits for them. */

/** In case nothing is ever announced. */
const PATIENCE_MS = 10_000;

let release: () => void;

export const started = new Promise<void>((resolve) => (release = resolve));

setTimeout(() => release(), PATIENCE_MS);

/** A picture takes a frame to be measured, one to be painted, and one to be shown. */
const FRAMES = 3;

/** This must be called when the page has what its first picture needs, or will have none for a while. */
export async function announceStart(): Promise<void> {
  for (let k = 0; k < FRAMES; k++) await new Promise(requestAnimationFrame);
  release();
}
