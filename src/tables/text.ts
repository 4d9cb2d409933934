/** Text files as people and their programs save them. */
import { InputError } from "../entries/input-error.ts";

/** A line may have this many characters, so that a file without line ends cannot fill the memory. */
const MAX_LINE_LENGTH = 2 ** 25;

/** `bytes` are a whole file, or its beginning if `more` follow. */
function encodingOf(bytes: Uint8Array, more: boolean): string {
  const [first, second] = bytes;
  if ((first === 0xff && second === 0xfe) || (first > 0 && second === 0)) return "utf-16le";
  if ((first === 0xfe && second === 0xff) || (first === 0 && second > 0)) return "utf-16be";
  try {
    new TextDecoder("utf-8", { fatal: true }).decode(bytes, { stream: more });
    return "utf-8";
  } catch {
    // The code page is a guess, but it can only affect the spelling of names.
    return "windows-1252";
  }
}

export const isZip = ([p, k, kind]: Uint8Array) => p === 0x50 && k === 0x4b && kind < 8;

function checkText(name: string, text: string, bytes: Uint8Array): void {
  if (!text.includes("\0")) return;
  const kind = isZip(bytes)
    ? "a workbook or an archive, "
    : bytes[0] === 0xd0 && bytes[1] === 0xcf
      ? "an old or encrypted workbook, "
      : bytes[0] === 0x1f && bytes[1] === 0x8b
        ? "compressed, "
        : "";
  throw new InputError(`${name} is ${kind}not text. Save it as CSV, in UTF-8.`);
}

const withUnixEnds = (text: string) =>
  text
    .replace(/\r+\n?/g, (ends) => (ends.endsWith("\n") ? "\n" : "\n".repeat(ends.length)))
    .replaceAll("\x1a", "");

export function checkFileSize(name: string, size: number, largest: number): void {
  if (size > largest)
    throw new InputError(
      `${name} is past the limit of ${largest / 2 ** 20} MiB. Keep fewer rows or columns.`,
    );
}

/** With Unix line ends, and without a byte-order mark or the end mark of DOS. */
export function decoded(name: string, bytes: Uint8Array, largest: number): string {
  checkFileSize(name, bytes.length, largest);
  const text = new TextDecoder(encodingOf(bytes, false)).decode(bytes);
  checkText(name, text, bytes);
  return withUnixEnds(text.replace(/^\ufeff+/, ""));
}

/** Gives the lines that `decoded` would, from a file of any length. The last is empty if the file ends its line. */
export function* linesOf(name: string, chunks: Iterable<Uint8Array>): Generator<string> {
  let decoder: TextDecoder | undefined;
  let rest = "";
  for (const chunk of chunks) {
    const first = !decoder;
    decoder ??= new TextDecoder(encodingOf(chunk, true));
    const piece = decoder.decode(chunk, { stream: true });
    checkText(name, piece, chunk);
    const text = rest + (first ? piece.replace(/^\ufeff+/, "") : piece);
    // A carriage return at the end may have its line feed in the next chunk.
    let end = text.length;
    while (text[end - 1] === "\r") end--;
    const lines = withUnixEnds(text.slice(0, end)).split("\n");
    rest = lines.pop() + text.slice(end);
    if (rest.length > MAX_LINE_LENGTH)
      throw new InputError(
        `${name} has a line past the limit of ${MAX_LINE_LENGTH / 2 ** 20} MiB. Keep fewer columns.`,
      );
    yield* lines;
  }
  yield* withUnixEnds(rest).split("\n");
}
