/** This module reads the members of a zip file in chunks. It goes by the directory, since stored floats can look like any signature. */
import { Inflate } from "fflate";
import { InputError } from "../../entries/input-error.ts";
import { bytesAt, chunksWithin, type ChainFile } from "./file.ts";

const SIGNATURE = { end: 0x06054b50, entry: 0x02014b50 };
const END_BYTES = 22;
const ENTRY_BYTES = 46;
const LOCAL_BYTES = 30;
const MAX_DIRECTORY_BYTES = 2 ** 20;
const DEFLATED = 8;
/** A field with this value stands for a longer one, among the entry's extras. */
const IN_EXTRAS = 0xffffffff;
/** Deflate expands at most about a thousandfold. */
const PIECE = 2 ** 14;

const viewOf = (bytes: Uint8Array) => new DataView(bytes.buffer, bytes.byteOffset, bytes.length);

function* inflated(chunks: Iterable<Uint8Array>): Generator<Uint8Array> {
  const ready: Uint8Array[] = [];
  const stream = new Inflate((bytes) => ready.push(bytes));
  for (const chunk of chunks) {
    for (let at = 0; at < chunk.length; at += PIECE) {
      stream.push(chunk.slice(at, at + PIECE));
      yield* ready.splice(0);
    }
  }
  stream.push(new Uint8Array(), true);
  yield* ready;
}

/** Maps each member's name to a function that gives its bytes. */
export function membersOf(file: ChainFile): Map<string, () => Iterable<Uint8Array>> {
  const tailStart = Math.max(0, file.size - 2 ** 16 - END_BYTES);
  const tail = viewOf(bytesAt(file, tailStart, file.size - tailStart));
  let end = tail.byteLength - END_BYTES;
  while (end >= 0 && tail.getUint32(end, true) !== SIGNATURE.end) end--;
  if (end < 0)
    throw new InputError(`${file.name} is an unfinished archive. Let its run end, or copy it again.`);
  const length = Math.min(tail.getUint32(end + 12, true), MAX_DIRECTORY_BYTES);
  const bytes = bytesAt(file, tail.getUint32(end + 16, true), length);
  const directory = viewOf(bytes);
  const members = new Map<string, () => Iterable<Uint8Array>>();
  for (let at = 0; at + ENTRY_BYTES <= bytes.length && directory.getUint32(at, true) === SIGNATURE.entry;) {
    const short = (offset: number) => directory.getUint16(at + offset, true);
    const nameEnd = at + ENTRY_BYTES + short(28);
    let extra = nameEnd + 4;
    const [, size, start] = [24, 20, 42].map((offset) => {
      const value = directory.getUint32(at + offset, true);
      return value === IN_EXTRAS ? Number(directory.getBigUint64((extra += 8) - 8, true)) : value;
    });
    const method = short(10);
    members.set(new TextDecoder().decode(bytes.subarray(at + ENTRY_BYTES, nameEnd)), () => {
      const local = viewOf(bytesAt(file, start, LOCAL_BYTES));
      const chunks = chunksWithin(
        file,
        start + LOCAL_BYTES + local.getUint16(26, true) + local.getUint16(28, true),
        size,
      );
      return method === DEFLATED ? inflated(chunks) : chunks;
    });
    at = nameEnd + short(30) + short(32);
  }
  return members;
}
