/** Data that are too large for a link are held apart, and the link has their fingerprint. */
const ATTACHED = "file~";

const attachments = new Map<string, string>();

/** The key under which data are held, if a link's value is one. */
export const isAttachment = (value = "") => value.startsWith(ATTACHED);

export const attachmentOf = (value: string) => attachments.get(value);

/** Computes two FNV-1a hashes. It tells files apart; it is no defence against forgery. */
function fingerprint(text: string): string {
  let a = 0x811c9dc5;
  let b = text.length;
  for (let i = 0; i < text.length; i++) {
    a = Math.imul(a ^ text.charCodeAt(i), 0x01000193);
    b = Math.imul(b ^ (a >>> 15), 0x01000193);
  }
  return [a, b].map((word) => (word >>> 0).toString(36)).join("");
}

const MAX_ATTACHMENTS = 8;

/** Holds a text in this thread, and returns the value by which a link names it. */
export function attach(text: string): string {
  const key = ATTACHED + fingerprint(text);
  attachments.delete(key);
  attachments.set(key, text);
  if (attachments.size > MAX_ATTACHMENTS) attachments.delete([...attachments.keys()][0]);
  return key;
}
