/** The service worker looks in this cache for any file that its own release lacks: see vite.config.ts. */
const EARLIER_RELEASE = "walkerlab-earlier-release";

/**
 * Copies the installed files to where a new release will not delete them. Tabs that go on with this release have yet
 * to load some of its scripts, and the host no longer has those.
 */
export async function keepRelease(): Promise<void> {
  try {
    const registration = await navigator.serviceWorker.getRegistration();
    if (!registration?.waiting) return;
    const name = (await caches.keys()).find(
      (key) => key.includes("precache") && key.endsWith(registration.scope),
    );
    if (!name) return;
    await caches.delete(EARLIER_RELEASE);
    const [installed, kept] = await Promise.all([caches.open(name), caches.open(EARLIER_RELEASE)]);
    const files = (await installed.keys()).filter(({ url }) =>
      url.startsWith(`${registration.scope}assets/`),
    );
    await Promise.all(files.map(async (file) => kept.put(file, (await installed.match(file))!)));
  } catch {
    // Without room for the copy, the other tabs ask to be reloaded when they miss a file.
  }
}
