/** How a model's texts travel in a link: as they are, compressed, or as the fingerprint of a file held elsewhere. */
import { Inflate, deflateSync, strFromU8, strToU8 } from "fflate";
import { InputError } from "../entries/problems.ts";
import { LIMITS, count } from "./limits.ts";

const [PACKED, ATTACHED] = ["z~", "file~"];
/** A longer value would make a link that mail and chat programs break. */
const LONGEST_PACKED = 16_000;
/** Deflate expands at most about a thousandfold, so a piece this small cannot overshoot the limit by much. */
const PIECE = 256;

const attachments = new Map<string, string>();

/** The key under which data are held, if a link's value is one. */
export const isAttachment = (value = "") => value.startsWith(ATTACHED);

export const attachmentOf = (value: string) => attachments.get(value);

/** Two FNV-1a hashes. It tells files apart; it is no defence against forgery. */
function fingerprint(text: string): string {
  let [a, b] = [0x811c9dc5, text.length];
  for (let i = 0; i < text.length; i++) {
    a = Math.imul(a ^ text.charCodeAt(i), 0x01000193);
    b = Math.imul(b ^ (a >>> 15), 0x01000193);
  }
  return [a, b].map((word) => (word >>> 0).toString(36)).join("");
}

const MOST_ATTACHMENTS = 8;

/** Holds a text in this thread, and returns the value by which a link names it. */
export function attach(text: string): string {
  const key = ATTACHED + fingerprint(text);
  attachments.delete(key);
  attachments.set(key, text);
  if (attachments.size > MOST_ATTACHMENTS) attachments.delete([...attachments.keys()][0]);
  return key;
}

export function pack(text: string): string {
  if (text === "") return "";
  const binary = strFromU8(deflateSync(strToU8(text), { level: 9 }), true);
  return PACKED + btoa(binary).replaceAll("+", "-").replaceAll("/", "_").replaceAll("=", "");
}

/** Small data go in the link. Others are attached. */
export function packData(text: string): string {
  const packed = text.length <= 16 * LONGEST_PACKED ? pack(text) : undefined;
  return packed !== undefined && packed.length <= LONGEST_PACKED ? packed : attach(text);
}

function inflated(key: string, base64: string): string {
  const decoder = new TextDecoder("utf-8", { fatal: true, ignoreBOM: true });
  let text = "";
  try {
    const bytes = strToU8(atob(base64.replaceAll("-", "+").replaceAll("_", "/")), true);
    const stream = new Inflate((chunk, last) => (text += decoder.decode(chunk, { stream: !last })));
    for (let at = 0; at < bytes.length && text.length <= LIMITS.unpacked; at += PIECE)
      stream.push(bytes.subarray(at, at + PIECE), at + PIECE >= bytes.length);
  } catch {
    throw new InputError(`${key} cannot be unpacked. The link may have been cut short: copy it again.`);
  }
  if (text.length > LIMITS.unpacked)
    throw new InputError(
      `${key} unpacks to more than the limit of ${count(LIMITS.unpacked)} characters. Share a project file instead.`,
    );
  return text;
}

/** `key` names the value in messages. */
export function unpack(key: string, value: string): string {
  if (value.startsWith(PACKED)) return inflated(key, value.slice(PACKED.length));
  const text = isAttachment(value) ? attachments.get(value) : value;
  if (text === undefined)
    throw new InputError(
      "This link's data were too large to travel in it. Open its project file, or give the data file again.",
    );
  return text;
}
