/** A model's texts travel in a link as they are, compressed, or as the fingerprint of a file held elsewhere. */
import { Inflate, deflateSync, strFromU8, strToU8 } from "fflate";
import { InputError } from "../entries/input-error.ts";
import { PACKED } from "../entries/params.ts";
import { attach, attachmentOf, isAttachment } from "./attachments.ts";
import { LIMITS, count } from "./limits.ts";

/** A longer value would make a link that mail and chat programs break. */
const MAX_PACKED_LENGTH = 16_000;
/** Deflate expands at most about a thousandfold, so a piece this small cannot overshoot the limit by much. */
const PIECE = 256;

export function pack(text: string): string {
  if (text === "") return "";
  const binary = strFromU8(deflateSync(strToU8(text), { level: 9 }), true);
  return PACKED + btoa(binary).replaceAll("+", "-").replaceAll("/", "_").replaceAll("=", "");
}

/** Small data go in the link. Others are attached. */
export function packData(text: string): string {
  const packed = text.length <= 16 * MAX_PACKED_LENGTH ? pack(text) : undefined;
  return packed !== undefined && packed.length <= MAX_PACKED_LENGTH ? packed : attach(text);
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
  const text = isAttachment(value) ? attachmentOf(value) : value;
  if (text === undefined)
    throw new InputError(
      "This link's data were too large to travel in it. Open its project file, or give the data file again.",
    );
  return text;
}
