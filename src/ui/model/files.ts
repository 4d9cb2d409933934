/** Data that are too large for a link are kept in the browser, so that they outlast a reload and reach every worker. */
import { createStore, delMany, entries, get, set } from "idb-keyval";
import { attach, attachmentOf, isAttachment } from "../../api/models.ts";

const MAX_KEPT = 8;
const store = () => createStore("walkerlab", "data");

interface Kept {
  text: string;
  time: number;
}

/** Where the browser refuses storage, the data last until the page is closed. */
export async function keep(value: string): Promise<void> {
  const text = attachmentOf(value);
  if (text === undefined) return;
  try {
    await set(value, { text, time: Date.now() } satisfies Kept, store());
    const latestFirst = (await entries<string, Kept>(store())).sort(([, a], [, b]) => b.time - a.time);
    await delMany(
      latestFirst.slice(MAX_KEPT).map(([key]) => key),
      store(),
    );
  } catch {
    // A project file still saves them.
  }
}

/** Attaches the data that a link's value names. Resolves to whether that changed anything. */
export async function recall(value: string | undefined): Promise<boolean> {
  if (!isAttachment(value) || attachmentOf(value!) !== undefined) return false;
  try {
    const kept = await get<Kept>(value!, store());
    return kept !== undefined && attach(kept.text) === value;
  } catch {
    return false;
  }
}
