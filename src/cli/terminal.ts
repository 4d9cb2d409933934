import { InputError } from "../api/links.ts";

/** A name from a file must not steer the terminal. */
export const printable = (text: string) => text.replace(/\p{Cc}/gu, " ");

/** Shows progress on standard error: in place on a terminal, and a line every few seconds in a log. */
export function progressLine() {
  const { isTTY } = process.stderr;
  const interval = isTTY ? 100 : 5000;
  let due = performance.now() + interval;
  return {
    show(text: string) {
      if (performance.now() < due) return;
      due = performance.now() + interval;
      process.stderr.write(isTTY ? `\r\x1b[K${text}` : `${text}\n`);
    },
    clear: () => void (isTTY && process.stderr.write("\r\x1b[K")),
  };
}

/** JSON has no `undefined`, so a key that a fix removes is written as null. */
const keepingRemovals = (key: string, value: unknown) =>
  key === "patch"
    ? Object.fromEntries(Object.entries(value as object).map(([name, to]) => [name, to ?? null]))
    : value;

export function print<T>(result: T, json: boolean | undefined, asText: (result: T) => string): void {
  console.log(json ? JSON.stringify(result, keepingRemovals, 2) : asText(result));
}

const CAUSES: Record<string, string> = {
  ENOENT: "there is no such file or folder. Check the path",
  ENOTDIR: "a part of the path is not a folder. Check the path",
  EISDIR: "it is a folder. Name a file",
  EACCES: "permission is denied. Choose another place",
  EPERM: "permission is denied. Choose another place",
  EBUSY: "another program has it open. Close it there",
  EROFS: "the disk is read-only. Choose another place",
  ENOSPC: "the disk is full. Free some space",
};

/** Turns what the file system refuses into bad input. */
export function onDisk<T>(verb: "read" | "write", path: string, operation: () => T): T {
  try {
    return operation();
  } catch (error) {
    const cause = CAUSES[(error as NodeJS.ErrnoException).code ?? ""];
    throw cause ? new InputError(`Cannot ${verb} ${path}: ${cause}.`) : error;
  }
}
