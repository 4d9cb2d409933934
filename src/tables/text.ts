/** Text files as people and their programs save them. */
import { InputError } from "../entries/input-error.ts";

function guessed(bytes: Uint8Array): string {
  const [first, second] = bytes;
  if ((first === 0xff && second === 0xfe) || (first > 0 && second === 0))
    return new TextDecoder("utf-16le").decode(bytes);
  if ((first === 0xfe && second === 0xff) || (first === 0 && second > 0))
    return new TextDecoder("utf-16be").decode(bytes);
  try {
    return new TextDecoder("utf-8", { fatal: true }).decode(bytes);
  } catch {
    // The code page is a guess, but it can only affect the spelling of names.
    return new TextDecoder("windows-1252").decode(bytes);
  }
}

export function checkFileSize(name: string, size: number, largest: number): void {
  if (size > largest)
    throw new InputError(
      `${name} is past the limit of ${largest / 2 ** 20} MiB. Keep fewer rows or columns.`,
    );
}

/** With Unix line ends, and without a byte-order mark or the end mark of DOS. */
export function decoded(name: string, bytes: Uint8Array, largest: number): string {
  checkFileSize(name, bytes.length, largest);
  const text = guessed(bytes);
  if (text.includes("\0")) {
    const workbook = bytes[0] === 0x50 && bytes[1] === 0x4b;
    throw new InputError(
      `${name} is ${workbook ? "a workbook or an archive, " : ""}not text. Save it as CSV, in UTF-8.`,
    );
  }
  return text
    .replace(/^\ufeff+/, "")
    .replace(/\r+\n?/g, (ends) => (ends.endsWith("\n") ? "\n" : "\n".repeat(ends.length)))
    .replaceAll("\x1a", "");
}
